const assert = require('node:assert/strict');
const { foldRefs } = require('../../../../../out/ui/features/sidebar/ref-folders');

describe('folding ref names', () => {
  it('folds nested names and long series, latest first, and leaves the rest', () => {
    const series = Array.from({ length: 12 }, (_, index) => `release-v1.${index}`);
    const top = foldRefs(['commits', 'tools/ci', 'tools/review', 'only/one', 'v1', ...series]);
    assert.deepEqual(
      top.map(({ label }) => label),
      ['commits', 'only/one', 'release-v…', 'tools', 'v1'],
    );
    const inside = ({ names, prefix }) => foldRefs(names, prefix).map(({ label }) => label);
    assert.deepEqual([inside(top[3]), inside(top[2])], [['ci', 'review'], series.toReversed()]);
  });
});
