const vscode = require('vscode');

exports.activate = (context) => {
  const api = vscode.extensions.getExtension('marginalia.marginalia').exports.getAPI(1);
  context.subscriptions.push(
    vscode.commands.registerCommand('example.markTested', async (file) => {
      const notes = await api.getRepository(file);
      await notes.append('qa', 'HEAD', 'Tested: yes');
      return new TextDecoder().decode(await notes.read('qa', 'HEAD'));
    }),
  );
};
