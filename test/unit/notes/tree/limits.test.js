const assert = require('node:assert/strict');
const { inOtherProcess, open, REF, text } = require('../../../support/engine');
const { HEX, notePath } = require('../../../support/random');
const { Repo } = require('../../../support/repo');

const PAIRS = HEX.flatMap((first) => HEX.map((second) => first + second));

/** A tree of a few kilobytes in which every level names the one below under each of `names`. */
function bomb(repo, names) {
  const tree = (mode, type, id) =>
    repo.run(['mktree'], { input: names.map((name) => `${mode} ${type} ${id}\t${name}\n`).join('') });
  let id = tree('100644', 'blob', repo.blob('boom\n'));
  for (let level = 0; level < 19; level++) id = tree('040000', 'tree', id);
  repo.git('update-ref', REF, repo.git('commit-tree', '-m', 'bomb', id));
}

/** The outcome of each call, from a process that dies past 128 MB of heap or a minute. */
async function underCaps(repo, calls) {
  const body = calls
    .map((call) => `console.log(await notes.${call}.then(() => 'done', (error) => error.code));`)
    .join('');
  const { code, output } = await inOtherProcess(repo, body, {
    nodeOptions: ['--max-old-space-size=128'],
    timeout: 60_000,
  });
  assert.equal(code, 0, output);
  return output.trim().split('\n');
}

describe('limits', () => {
  const A = 'a'.repeat(40);

  it('refuses to list a tiny tree that names one subtree over and over, and still reads and writes single notes in it', async () => {
    const repo = Repo.create();
    bomb(repo, PAIRS);
    const calls = [
      "list('commits')",
      `read('commits', '${A}')`,
      `append('commits', '${A}', 'x')`,
      "search('boom')",
      'stranded()',
    ];
    assert.deepEqual(await underCaps(repo, calls), ['TreeTooLarge', 'done', 'done', 'done', 'done']);
  });

  it('refuses a write that would flatten such a tree, and a read through letter-case twins of it', async () => {
    for (const [names, call] of [
      [['aa', 'ab', 'ac'], `append('commits', '${A}', 'x')`],
      [['aa', 'aA', 'Aa', 'AA'], `read('commits', '${A}')`],
    ]) {
      const repo = Repo.create();
      bomb(repo, names);
      assert.deepEqual(await underCaps(repo, ["list('commits')", call]), ['TreeTooLarge', 'TreeTooLarge']);
    }
  });

  it('refuses to merge such a tree from a remote', async () => {
    const remote = Repo.create();
    remote.commit('one');
    bomb(remote, PAIRS);
    const clone = remote.clone();
    clone.addNote('HEAD', 'mine');
    assert.deepEqual([await underCaps(clone, ["sync('origin')"]), clone.note('HEAD')], [['TreeTooLarge'], 'mine']);
  });

  it('reads a note at the deepest fanout there can be', async () => {
    const repo = Repo.create();
    repo.layOut({ [notePath(A, 19)]: 'deep' });
    assert.equal(text(await (await open(repo)).read('commits', A)), 'deep');
  });

  it('refuses a note over 64 MiB without reading it, and goes on with the others', async () => {
    const repo = Repo.create();
    const commit = repo.commit('one');
    repo.addNote(A, Buffer.alloc(65 << 20, 'x'));
    repo.addNote(commit, 'x marks the spot');
    const calls = [
      `read('commits', '${A}')`,
      `append('commits', '${A}', 'x')`,
      "write('commits', 'HEAD', Buffer.alloc(65 << 20))",
    ];
    assert.deepEqual(await underCaps(repo, calls), Array(3).fill('NoteTooLarge'));
    const notes = await open(repo);
    assert.deepEqual(await notes.search('x'), [{ ref: REF, object: commit }]);
    await notes.remove('commits', [A]);
    assert.equal(repo.listNotes().length, 1);
  });
});
