const { spawn } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { findOnPath, run } = require('./run');

const MAC_LAUNCHERS = ['/', os.homedir()].map((folder) =>
  path.join(folder, 'Applications', 'Visual Studio Code.app', 'Contents', 'Resources', 'app', 'bin', 'code'),
);

function hasDisplay() {
  return process.platform !== 'linux' || Boolean(process.env.DISPLAY ?? process.env.WAYLAND_DISPLAY);
}

/** The installed desktop VS Code, if there is one and it can show a window. */
function findDesktop() {
  const windows = process.platform === 'win32';
  const launcher = findOnPath(windows ? 'code.cmd' : 'code') ?? MAC_LAUNCHERS.find((file) => fs.existsSync(file));
  // In a remote window, `code` is a stand-in that cannot load an extension from source.
  if (!launcher || !hasDisplay() || launcher.includes('remote-cli')) return undefined;
  if (!windows) return { open: (args) => run(launcher, args) };
  // code.cmd would need a shell; the program beside it does not.
  const program = path.join(path.dirname(launcher), '..', 'Code.exe');
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  return { open: (args) => spawn(program, args, { env, detached: true, stdio: 'ignore' }).unref() };
}

/**
 * The program of a downloaded VS Code. On macOS @vscode/test-electron 2 expects it under the name `Electron`, which
 * current releases do not use; the bundle says what it is called.
 */
function programOf(expected, platform) {
  if (platform !== 'darwin') return expected;
  const folder = path.dirname(expected);
  const bundle = fs.readFileSync(path.join(folder, '..', 'Info.plist'), 'utf8');
  const name = /<key>CFBundleExecutable<\/key>\s*<string>([^<]+)</.exec(bundle)?.[1];
  return name ? path.join(folder, name) : expected;
}

/** Where a profile may go. VS Code puts a socket in it, whose whole path macOS limits to 103 bytes. */
function folderForProfiles(platform) {
  return platform === 'darwin' ? '/tmp' : os.tmpdir();
}

module.exports = { findDesktop, folderForProfiles, hasDisplay, programOf };
