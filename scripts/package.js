const { buildVsix } = require('./lib/build');

console.log(buildVsix(process.argv.slice(2)));
