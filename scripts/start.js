// npm start [folder]: builds the extension, and opens VS Code with it.
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { buildVsix, bundle } = require('./lib/build');
const { createProfile } = require('./lib/code-server');
const { findDesktop } = require('./lib/desktop');
const { cache, cached, root } = require('./lib/run');
const { createSample } = require('./lib/sample');

function chooseFolder(argument) {
  if (!argument) return path.join(cached('sample-2', createSample), 'retry');
  // npm runs scripts in the project, wherever it was called from.
  const folder = path.resolve(process.env.INIT_CWD ?? '.', argument);
  if (!fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new Error(`${folder} is not a folder.`);
  return folder;
}

async function serve(folder, trusted) {
  const vsix = buildVsix();
  const profile = createProfile(path.join(cache, 'profile'), {
    'workbench.startupEditor': 'none',
    'workbench.secondarySideBar.defaultVisibility': 'hidden',
  });
  profile.installExtension(vsix);
  const password = randomBytes(12).toString('base64url');
  const server = await profile.serve({ password, args: trusted ? ['--disable-workspace-trust'] : [] });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit());
  console.log(
    `\nOpen      ${server.url}/?folder=${encodeURIComponent(folder).replaceAll('%2F', '/')}\nPassword  ${password}\n`,
  );
  console.log(
    `${trusted ? 'Open retry.js. ' : 'Trust the folder when asked. '}Git Notes is in the activity bar. Ctrl+C stops the server.`,
  );
  await server.exited;
}

async function main([argument]) {
  const folder = chooseFolder(argument);
  const desktop = findDesktop();
  if (!desktop) return serve(folder, !argument);
  bundle();
  desktop.open(['--new-window', `--extensionDevelopmentPath=${root}`, folder]);
  console.log(`Opened ${folder} in VS Code. Git Notes is in the activity bar.`);
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
