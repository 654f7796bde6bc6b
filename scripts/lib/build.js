const fs = require('node:fs');
const path = require('node:path');
const { installDependencies, root, run } = require('./run');

/** Runs a development tool through Node, since Windows needs a shell for node_modules/.bin. */
function tool(script, args = [], options) {
  installDependencies();
  return run(process.execPath, [path.join(root, 'node_modules', script), ...args], options);
}

/** Checks the types, and leaves plain modules in out/ for the tests, the benchmarks and programs that use the API. */
function compile() {
  fs.rmSync(path.join(root, 'out'), { recursive: true, force: true });
  tool('typescript/bin/tsc');
}

function bundle(...options) {
  installDependencies();
  run(process.execPath, ['esbuild.js', ...options]);
}

function vsixPath() {
  const { name, version } = require('../../package.json');
  return path.join(root, `${name}-${version}.vsix`);
}

/** The README's relative links need the address of the repository, which a release passes in `options`. */
function buildVsix(options = []) {
  bundle('--production');
  const links = options.length ? options : ['--allow-missing-repository', '--no-rewrite-relative-links'];
  tool('@vscode/vsce/vsce', ['package', '--no-dependencies', '--out', vsixPath(), ...links], { stdio: 'pipe' });
  return vsixPath();
}

module.exports = { tool, compile, bundle, buildVsix, vsixPath };
