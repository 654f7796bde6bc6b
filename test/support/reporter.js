const fs = require('node:fs');
const { reporters } = require('mocha');

/** Mocha's usual report, and its counts in a file for `npm test` to add up. */
module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once(
      'end',
      () =>
        process.env.MARGINALIA_RESULTS &&
        fs.writeFileSync(process.env.MARGINALIA_RESULTS, JSON.stringify(runner.stats)),
    );
  }
};
