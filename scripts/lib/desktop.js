const { spawn } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { findOnPath, run } = require('./run');

const MAC_LAUNCHER = '/Applications/Visual Studio Code.app/Contents/Resources/app/bin/code';

function hasDisplay() {
  return process.platform !== 'linux' || Boolean(process.env.DISPLAY ?? process.env.WAYLAND_DISPLAY);
}

/** The installed desktop VS Code, if there is one and it can show a window. */
function findDesktop() {
  const windows = process.platform === 'win32';
  const launcher = findOnPath(windows ? 'code.cmd' : 'code') ?? [MAC_LAUNCHER].find((file) => fs.existsSync(file));
  // In a remote window, `code` is a stand-in that cannot load an extension from source.
  if (!launcher || !hasDisplay() || launcher.includes('remote-cli')) return undefined;
  if (!windows) return { open: (args) => run(launcher, args) };
  // code.cmd would need a shell; the program beside it does not.
  const program = path.join(path.dirname(launcher), '..', 'Code.exe');
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  return { open: (args) => spawn(program, args, { env, detached: true, stdio: 'ignore' }).unref() };
}

module.exports = { findDesktop, hasDisplay };
