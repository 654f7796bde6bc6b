const assert = require('node:assert/strict');
const { window, workspace } = require('vscode');
const { becomes } = require('../support/wait');
const { gitCommandsDuring, openInWorkspace, openNote, replaceText, threeCommits } = require('./fixture');

/** The last step of a scan for stranded notes. */
const endsScan = (command) => command.includes('--max-count=200 ');
const someoneStarts = (started, matches) => becomes(() => started.some(matches), true);

function notedRepository() {
  const { repo, commits } = threeCommits();
  for (const commit of commits) repo.addNote(commit, 'before\n');
  repo.git('config', 'notes.rewriteRef', 'refs/notes/commits');
  return { repo, commits };
}

describe('git processes in the editor', () => {
  it('five open a repository; it is scanned once a file of it is on screen', async () => {
    const [{ repo: unseen }, { repo: seen }] = [notedRepository(), notedRepository()];
    const opening = await gitCommandsDuring(async (started) => {
      await openInWorkspace(unseen);
      await someoneStarts(started, (command) => command.includes('--walk-reflogs'));
    });
    assert.ok(opening.filter((command) => command !== 'version').length <= 5, opening.join('\n'));
    const later = await gitCommandsDuring(async (started) => {
      await openInWorkspace(seen);
      await window.showTextDocument(await workspace.openTextDocument(seen.path('file.txt')));
      await someoneStarts(started, endsScan);
    });
    // A scan of the first would have begun earlier.
    assert.equal(later.filter((command) => command.includes('refs/patches/')).length, 1);
  });

  it('at most six save a note', async () => {
    const { repo, commits } = notedRepository();
    let document;
    await gitCommandsDuring(async (started) => {
      await openInWorkspace(repo);
      document = await openNote(repo, commits[1]);
      await someoneStarts(started, endsScan);
    });
    await replaceText(document, 'after\n');
    const isSettingsRead = (command) => command.startsWith('config --list');
    const saving = await gitCommandsDuring(async (started) => {
      assert.ok(await document.save());
      // The watcher reports in order, so it has dealt with the save once it reports this.
      repo.git('config', 'marginalia.later', 'true');
      await someoneStarts(started, isSettingsRead);
    });
    assert.equal(repo.note(commits[1]), 'after\n');
    assert.ok(saving.filter((command) => !isSettingsRead(command)).length <= 6, saving.join('\n'));
  });
});
