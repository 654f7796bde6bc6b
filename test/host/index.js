const fs = require('node:fs');
const path = require('node:path');
const { format } = require('node:util');
const { Mocha } = require('mocha');

exports.run = () => {
  // The console of an extension host does not reach the terminal.
  Mocha.reporters.Base.consoleLog = (...parts) =>
    fs.appendFileSync(process.env.MARGINALIA_REPORT, `${format(...parts)}\n`);
  const mocha = new Mocha({
    timeout: 60_000,
    slow: 10_000,
    reporter: require('../support/reporter'),
    rootHooks: require('./fixture').rootHooks,
  });
  for (const name of fs.readdirSync(__dirname).filter((file) => file.endsWith('.test.js')))
    mocha.addFile(path.join(__dirname, name));
  return new Promise((resolve, reject) =>
    mocha.run((failures) => (failures ? reject(new Error(`${failures} tests failed`)) : resolve())),
  );
};
