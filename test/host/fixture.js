const assert = require('node:assert/strict');
const { commands, extensions, Position, Range, Uri, window, workspace, WorkspaceEdit } = require('vscode');
const { name, publisher } = require('../../package.json');
const { onGitStart } = require('../support/git-spy');
const { Repo } = require('../support/repo');
const { eventually } = require('../support/wait');

const opened = [];
const changedSettings = [];

const notesApi = async () => (await extensions.getExtension(`${publisher}.${name}`).activate()).getAPI(1);
const gitApi = async () => (await extensions.getExtension('vscode.git').activate()).getAPI(1);

/** Has the built-in Git extension open a repository, and waits until we have too. */
async function openInWorkspace(repo) {
  const api = await notesApi();
  opened.push(await (await gitApi()).openRepository(Uri.file(repo.root)));
  await eventually(async () =>
    assert.ok((await api.repositories()).some(({ fsPath }) => fsPath === Uri.file(repo.root).fsPath)),
  );
  return repo;
}

/** Three commits, each of which owns two lines of file.txt. */
function threeCommits(options) {
  const repo = Repo.create(options);
  let text = '';
  const commits = ['one', 'two', 'three'].map((word) =>
    repo.commit(word, { 'file.txt': (text += `${word} a\n${word} b\n`) }),
  );
  return { repo, commits };
}

async function run(repo, command, argument) {
  assert.equal(
    await commands.executeCommand(`gitNotes.${command}`, { repository: repo.root, ...argument }),
    true,
    `gitNotes.${command} failed`,
  );
}

async function openNote(repo, object, ref = 'commits') {
  await run(repo, 'edit', { ref, object });
  return eventually(() => {
    const { document } = window.activeTextEditor;
    assert.ok(document.uri.query.includes(repo.id(object)) && document.uri.query.includes(ref));
    return document;
  });
}

async function replaceText(document, text) {
  const edit = new WorkspaceEdit();
  edit.replace(document.uri, new Range(0, 0, document.lineCount, 0), text);
  assert.ok(await workspace.applyEdit(edit));
}

/** The parts of our hover at a position, or else at the end of a line. */
async function hoverAt(document, line, character = document.lineAt(line).text.length) {
  const hovers = await commands.executeCommand(
    'vscode.executeHoverProvider',
    document.uri,
    new Position(line, character),
  );
  return hovers.map(({ contents }) => contents).find(([first]) => first.value.includes('gitNotes.')) ?? [];
}

const noteTextsAt = async (...position) =>
  (await hoverAt(...position)).filter((part) => !part.isTrusted).map(({ value }) => value.trim());

async function configure(key, value) {
  changedSettings.push(key);
  await workspace.getConfiguration().update(key, value, true);
}

/** Lists the git commands that our extension starts during `action`. They still run. */
async function gitCommandsDuring(action) {
  const started = [];
  const stop = onGitStart((command) => started.push(command));
  try {
    await action(started);
  } finally {
    stop();
  }
  return started;
}

const rootHooks = {
  async afterEach() {
    while (window.tabGroups.all.some(({ tabs }) => tabs.length))
      await commands.executeCommand('workbench.action.revertAndCloseActiveEditor');
    for (const repository of opened.splice(0)) await commands.executeCommand('git.close', repository.rootUri);
    for (const key of changedSettings.splice(0)) await workspace.getConfiguration().update(key, undefined, true);
  },
};

module.exports = {
  notesApi,
  gitApi,
  openInWorkspace,
  threeCommits,
  run,
  openNote,
  replaceText,
  hoverAt,
  noteTextsAt,
  configure,
  gitCommandsDuring,
  rootHooks,
};
