const assert = require('node:assert/strict');
const fs = require('node:fs');
const { writeNote } = require('../../../out/notes/edits');
const { takeSnapshot } = require('../../../out/ui/model/snapshot');
const { openStore, REF } = require('../../support/engine');
const { Repo } = require('../../support/repo');
const { temporaryFolder } = require('../../support/sandbox');
const { becomes } = require('../../support/wait');

/** The git commands since the last call. The object reader comes and goes by itself. */
const commandsOf = (store) =>
  store.started
    .splice(0)
    .filter((command) => !command.includes('cat-file'))
    .map((command) => command.split(' ')[1]);

describe('the processes that are started', () => {
  let repo, commit;
  beforeEach(async () => {
    repo = Repo.create();
    commit = repo.commit('one');
    repo.addNote(commit, 'one\n');
    // The version of git is asked once in a process.
    await openStore(repo);
  });

  it('two to open a repository, even with a file of settings that only git knows of', async () => {
    const other = new Repo(temporaryFolder('settings'));
    other.write({ more: '[user]\nname = Before\n' });
    repo.git('config', 'include.path', other.path('more'));
    await becomes(() => Date.now() - fs.statSync(other.path('more')).ctimeMs > 100, true);
    const store = await openStore(repo);
    assert.equal(store.started.length, 2, store.started.join('\n'));
    other.write({ more: '[user]\nname = Afterwards\n' });
    assert.equal((await store.repository.config.read()).get('user.name'), 'Afterwards');
  });

  it('one for a snapshot, beside the reader', async () => {
    const store = await openStore(repo);
    commandsOf(store);
    assert.deepEqual([...(await takeSnapshot(store)).refs.keys()], [REF]);
    assert.deepEqual(commandsOf(store), ['for-each-ref']);
  });

  for (const ignoreCase of ['false', 'true']) {
    it(`at most two for a write after the first, with core.ignoreCase ${ignoreCase}`, async () => {
      repo.git('config', 'core.ignoreCase', ignoreCase);
      const store = await openStore(repo);
      await writeNote(store, { ref: REF, object: commit }, Buffer.from('two\n'));
      commandsOf(store);
      await writeNote(store, { ref: REF, object: commit }, Buffer.from('three\n'));
      const commands = commandsOf(store);
      assert.ok(commands.length <= 2, commands.join());
      assert.equal(repo.note(commit), 'three\n');
    });
  }
});
