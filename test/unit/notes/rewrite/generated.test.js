const assert = require('node:assert/strict');
const { addCounts, KINDS, runCase } = require('../../../support/rewrites');

describe('generated rewrites (a subset of npm run bench:rewrites)', () => {
  for (const expired of [false, true]) {
    it(`with the reflog ${expired ? 'expired' : 'kept'}: no wrong automatic carry, and 95% of the successors`, async () => {
      const total = {};
      for (const [index, kind] of [...KINDS, ...KINDS].entries()) addCounts(total, await runCase(kind, index, expired));
      assert.deepEqual([total.wrongAutomatic, total.unlisted], [0, 0]);
      assert.ok(total.right >= 0.95 * total.withSuccessor, JSON.stringify(total));
      assert.equal(total.automatic > 0, !expired);
    });
  }
});
