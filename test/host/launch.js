// Runs the suite inside the extension host: of desktop VS Code where that can be had, and otherwise of the VS Code
// server.
const fs = require('node:fs');
const path = require('node:path');
const { downloadAndUnzipVSCode } = require('@vscode/test-electron');
const { installServerAndBrowser, openBrowser } = require('../../scripts/lib/browser');
const { createProfile } = require('../../scripts/lib/code-server');
const { folderForProfiles, hasDisplay, programOf } = require('../../scripts/lib/desktop');
const { cache, root, run } = require('../../scripts/lib/run');

const { eventually } = require('../support/wait');

const SETTINGS = {
  'git.openRepositoryInParentFolders': 'always',
  'git.autoRepositoryDetection': false,
  'files.autoSave': 'off',
  'workbench.startupEditor': 'none',
};

const DESKTOP_FLAGS = [
  // A downloaded build has no installed helper for Chromium's sandbox.
  '--no-sandbox',
  '--disable-gpu-sandbox',
  '--disable-updates',
  '--disable-workspace-trust',
  '--skip-welcome',
  '--skip-release-notes',
  // The tests' HOME has no keychain, and macOS would ask about that.
  '--use-inmemory-secretstorage',
];

const suite = path.join(__dirname, 'index.js');

async function findDesktop() {
  if (!hasDisplay())
    return void console.log('There is no display for desktop VS Code, so the VS Code server runs the suite.');
  const version = process.env.MARGINALIA_VSCODE === 'oldest' ? '1.100.0' : 'stable';
  try {
    const expected = await downloadAndUnzipVSCode({ version, cachePath: path.join(cache, 'desktop') });
    return programOf(expected, process.platform);
  } catch (error) {
    const problem = `Desktop VS Code cannot be had (${error.message})`;
    if (process.platform === 'win32')
      throw new Error(`${problem}, and the server does not run here.`, { cause: error });
    console.log(`${problem}, so the VS Code server runs the suite.`);
    return undefined;
  }
}

/** Not through `runTests`, which on Windows goes through a shell and breaks any path with a space in it. */
function onDesktop(program, folder, home) {
  const data = fs.mkdtempSync(path.join(folderForProfiles(process.platform), 'vsc-'));
  fs.mkdirSync(path.join(data, 'User'));
  fs.writeFileSync(path.join(data, 'User', 'settings.json'), JSON.stringify(SETTINGS));
  const args = [
    folder,
    `--user-data-dir=${data}`,
    `--extensions-dir=${path.join(home, 'extensions')}`,
    `--extensionDevelopmentPath=${root}`,
    `--extensionTestsPath=${suite}`,
    ...DESKTOP_FLAGS,
  ];
  try {
    // A terminal inside VS Code may set this, and the program would then be plain Node.
    run(program, args, { env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined } });
  } finally {
    fs.rmSync(data, { recursive: true, force: true, maxRetries: 10 });
  }
}

async function onServer(folder, home, results) {
  // The oldest server runs tests without this option, and does not know it.
  const testDriver = process.env.MARGINALIA_VSCODE === 'oldest' ? [] : ['--vscode-option', 'enable-smoke-test-driver'];
  const args = ['--disable-workspace-trust', ...testDriver];
  const [server, browser] = await Promise.all([createProfile(home, SETTINGS).serve({ args }), openBrowser()]);
  try {
    const remote = (file) => `vscode-remote://${new URL(server.url).host}${file}`;
    const payload = [
      ['extensionDevelopmentPath', remote(root)],
      ['extensionTestsPath', remote(suite)],
    ];
    const page = await browser.context.newPage();
    await page.goto(
      `${server.url}/?folder=${encodeURIComponent(folder)}&payload=${encodeURIComponent(JSON.stringify(payload))}`,
    );
    await eventually(() => fs.statSync(results), 420_000);
  } finally {
    await browser.close();
    await server.stop();
  }
}

async function main() {
  const desktop = await findDesktop();
  if (!desktop) installServerAndBrowser();
  const { temporaryFolder } = require('../support/sandbox');
  const [folder, home] = [temporaryFolder('workspace'), temporaryFolder('profile')];
  const report = (process.env.MARGINALIA_REPORT = path.join(home, 'report.txt'));
  const results = (process.env.MARGINALIA_RESULTS ??= path.join(home, 'results.json'));
  fs.cpSync(path.join(__dirname, 'consumer'), path.join(home, 'extensions', 'marginalia.example-1.0.0'), {
    recursive: true,
  });
  try {
    if (desktop) onDesktop(desktop, folder, home);
    else await onServer(folder, home, results);
  } finally {
    console.log(fs.existsSync(report) ? fs.readFileSync(report, 'utf8') : 'The suite did not start.');
  }
  if (JSON.parse(fs.readFileSync(results, 'utf8')).failures) process.exitCode = 1;
}

void main();
