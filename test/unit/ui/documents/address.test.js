const assert = require('node:assert/strict');
const fc = require('fast-check');
const { formatAddress, parseAddress } = require('../../../../out/ui/documents/address');
const { hostile } = require('../../../support/hostile-text');

const check = (runs, ...parts) => fc.assert(fc.property(...parts), { seed: 30, numRuns: runs });

describe('the URI of a note', () => {
  const id = fc.stringMatching(/^[0-9a-f]{40}$/);
  const note = {
    repository: fc.string({ unit: 'binary' }),
    ref: fc.stringMatching(/^refs\/notes\/[a-zé#%&"=]+$/),
    object: id,
  };
  const address = fc.oneof(
    fc.record(note),
    fc.record({ ...note, version: id }),
    fc.record({ ...note, resolution: fc.constant(true) }),
  );

  it('reads back as it was written, whatever the title', () => {
    check(500, address, hostile, (written, title) => {
      const { path, query } = formatAddress(written, title);
      assert.deepEqual([parseAddress(query), path.split('/').length], [{ ...written }, 3]);
    });
  });

  it('as released, still opens', () => {
    const object = 'a'.repeat(40);
    assert.deepEqual(parseAddress(`{"repository":"/r","ref":"refs/notes/commits","object":"${object}"}`), {
      repository: '/r',
      ref: 'refs/notes/commits',
      object,
    });
  });

  it('is refused when any part is not what it should be', () => {
    check(
      500,
      address,
      fc.constantFrom('ref', 'object', 'version'),
      fc.oneof(fc.jsonValue(), hostile, fc.constant('refs/notes/a\nHEAD')),
      (good, key, value) => assert.equal(parseAddress(JSON.stringify({ ...good, [key]: value })), undefined),
    );
    check(500, fc.oneof(fc.json(), fc.string()), (query) => assert.equal(parseAddress(query), undefined));
  });
});
