// Stands in for an agent, and for a view of GitLens, which cannot be installed here.
const { execFileSync } = require('node:child_process');
const vscode = require('vscode');

exports.activate = () => {
  const repoPath = vscode.workspace.workspaceFolders[0].uri.fsPath;
  const log = () =>
    execFileSync('git', ['log', '-2', '--format=%H %s'], { cwd: repoPath }).toString().trim().split('\n');
  const treeDataProvider = {
    getChildren: () =>
      log().map((line) => ({ commit: { sha: line.split(' ')[0], repoPath }, label: `Commit ${line.slice(41)}` })),
    getTreeItem: ({ label }) => ({ label, contextValue: 'gitlens:commit+current' }),
  };
  vscode.window.createTreeView('standIn.commits', { treeDataProvider, canSelectMany: true });
  vscode.commands.registerCommand('standIn.append', () =>
    vscode.lm.invokeTool('git_notes_append', { input: { ref: 'agent', object: 'HEAD', text: 'Tests pass' } }),
  );
};
