const assert = require('node:assert/strict');
const { commands, Position, Selection, Uri, window, workspace, WorkspaceEdit } = require('vscode');
const { becomes } = require('../support/wait');
const {
  gitApi,
  gitCommandsDuring,
  hoverAt,
  noteTextsAt,
  openInWorkspace,
  openNote,
  run,
  threeCommits,
} = require('./fixture');

const LOG = `file.txt\n  0123456789abcdef 4\n---\n${JSON.stringify({
  schema_version: 'authorship/3.0.0',
  prompts: { '0123456789abcdef': { agent_id: { tool: 'helper', id: '1', model: 'm1' } } },
})}\n`;

describe('what notes mean, at their lines', () => {
  let repo, one, two, three;
  beforeEach(
    () =>
      void ({
        repo,
        commits: [one, two, three],
      } = threeCommits()),
  );

  async function showFile() {
    await openInWorkspace(repo);
    return (await window.showTextDocument(Uri.file(repo.path('file.txt')))).document;
  }
  const byLine = (document) =>
    Promise.all(
      Array.from({ length: document.lineCount - 1 }, async (_, line) =>
        (await noteTextsAt(document, line)).join().replace(/\\/g, ''),
      ),
    );

  it('a line note shows on its line alone, through an unsaved edit; the rest on all lines of the commit', async () => {
    repo.addNote(two, 'Whole\n\nfile.txt:4\n> two b\nMind this\n');
    const document = await showFile();
    assert.deepEqual(await byLine(document), ['', '', 'Whole', 'Mind this,Whole', '', '']);
    const edit = new WorkspaceEdit();
    edit.insert(document.uri, new Position(0, 0), 'new\n');
    await workspace.applyEdit(edit);
    assert.deepEqual(await byLine(document), ['', '', '', 'Whole', 'Mind this,Whole', '', '']);
  });

  it('an authorship log names the agent on its lines, once for all copies, and claims nothing on others', async () => {
    for (const ref of ['ai', 'ai-remote/origin']) repo.addNote(two, LOG, ref);
    for (const ref of ['a', 'b']) repo.addNote(one, 'Twice\n', ref);
    assert.deepEqual(await byLine(await showFile()), ['Twice', 'Twice', '', 'Written by helper (m1)', '', '']);
  });

  it("a review comment on another file is a link to today's line there", async () => {
    const reviewed = repo.commit('other', { 'b.go': 'first\nsecond\n' });
    repo.commit('moved', { 'b.go': 'zero\nfirst\nsecond\n' });
    const location = { commit: reviewed, path: 'b.go', range: { startLine: 2 } };
    repo.addNote(
      one,
      JSON.stringify({ timestamp: '1700000000', author: 'dev@example.com', location, description: 'Why twice?' }),
      'discuss',
    );
    const [, body] = await hoverAt(await showFile(), 0);
    assert.match(body.value, /b\.go#L3[^]*Why twice/);
    assert.ok(!body.isTrusted);
  });

  it('shows in old revisions, of the Git extension and of a stand-in for GitLens', async () => {
    repo.addNote(two, 'file.txt:4\n> two b\nMind this\n');
    repo.commit('gone', { 'file.txt': 'one a\n' });
    await openInWorkspace(repo);
    const file = Uri.file(repo.path('file.txt'));
    const provider = workspace.registerTextDocumentContentProvider('gitlens', {
      provideTextDocumentContent: () => `${repo.git('show', `${three}:file.txt`)}\n`,
    });
    const inGitLens = (authority) =>
      file.with({ scheme: 'gitlens', authority: Buffer.from(authority).toString('hex') });
    const uris = [
      (await gitApi()).toGitUri(file, three),
      inGitLens(JSON.stringify({ ref: three, repoPath: repo.root })),
      inGitLens('{'),
    ];
    const seen = [];
    for (const uri of uris) seen.push((await byLine(await workspace.openTextDocument(uri))).join());
    provider.dispose();
    assert.deepEqual(seen, [',,,Mind this,,', ',,,Mind this,,', ',,,,,']);
  });

  it('moving the cursor starts no process', async () => {
    repo.addNote(two, LOG, 'ai');
    repo.addNote(three, 'Last\n');
    await byLine(await showFile());
    const started = await gitCommandsDuring(async () => {
      for (const expected of [3, 4, 3, 4]) {
        await commands.executeCommand('gitNotes.nextNote');
        assert.equal(window.activeTextEditor.selection.active.line, expected);
      }
    });
    // The search for stranded notes may still be running.
    assert.deepEqual(
      started.filter((command) => /blame|cat-file|diff/.test(command)),
      [],
    );
  });

  it('Add Note on Lines takes its lines from arguments or the selection, and has Undo', async () => {
    await showFile();
    await run(repo, 'addLineNote', { path: 'file.txt', start: 3, end: 4, text: 'By arguments' });
    window.activeTextEditor.selection = new Selection(4, 0, 5, 0);
    await run(repo, 'addLineNote', { ref: 'mine', text: 'By selection' });
    assert.deepEqual(
      [repo.note(two), repo.note(three, 'mine')],
      ['file.txt:3-4\n> two a\nBy arguments\n', 'file.txt:5\n> three a\nBy selection\n'],
    );
    await run(repo, 'undo');
    assert.equal(repo.note(three, 'mine'), undefined);
    for (const bad of [
      { path: '../x', start: 1 },
      { path: 'file.txt', start: 9 },
      { path: 'file.txt', start: '1' },
    ]) {
      assert.equal(
        await commands.executeCommand('gitNotes.addLineNote', { repository: repo.root, text: 'x', ...bad }),
        false,
      );
    }
  });

  it("in an open note, path:line is a link to today's line", async () => {
    repo.addNote(two, 'Time:12\n\nfile.txt:4\n> two b\nMind this\n');
    repo.commit('above', { 'file.txt': `new\n${repo.git('show', 'HEAD:file.txt')}\n` });
    await openInWorkspace(repo);
    const document = await openNote(repo, two);
    const links = async () =>
      (await commands.executeCommand('vscode.executeLinkProvider', document.uri, 9)).map(({ range, target }) => [
        document.getText(range),
        target.fsPath,
        target.fragment,
      ]);
    await becomes(links, [['file.txt:4', Uri.file(repo.path('file.txt')).fsPath, 'L5']]);
  });

  it('Annotate Commits is one commit with one Undo, and does not double its text', async () => {
    repo.addNote(two, 'Earlier\n', 'review');
    await openInWorkspace(repo);
    const notes = () => [one, two, three].map((id) => repo.note(id, 'review'));
    for (let time = 0; time < 2; time++)
      await run(repo, 'annotateCommits', { ref: 'review', range: `${one}..HEAD`, text: 'Seen' });
    assert.deepEqual(
      [notes(), repo.countCommits('refs/notes/review')],
      [[undefined, 'Earlier\n\nSeen\n', 'Seen\n'], 2],
    );
    await run(repo, 'undo');
    await run(repo, 'annotateCommits', { ref: 'review', range: 'HEAD', missing: true, text: 'Late' });
    assert.deepEqual(notes(), ['Late\n', 'Earlier\n', 'Late\n']);
  });
});
