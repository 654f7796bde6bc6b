const { compile } = require('./lib/build');
const { run } = require('./lib/run');

const [name, ...args] = process.argv.slice(2);
compile();
run(process.execPath, ['--expose-gc', `test/bench/${name}.js`, ...args]);
