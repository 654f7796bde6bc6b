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

/**
 * Without the address of the repository, the README's image and relative links would be broken on the extension's page.
 */
function withoutLinks(readme) {
  return readme.replace(/^!\[.*\n\n/gm, '').replace(/\[([^\]]+)\]\((?!https:)([^)]+)\)/g, '$1 (`$2`)');
}

/** A release passes the address of the repository in `options`, or has it in package.json. */
function buildVsix(options = []) {
  bundle('--production');
  const hasAddress = options.length > 0 || require('../../package.json').repository;
  const readme = fs.readFileSync(path.join(root, 'README.md'), 'utf8');
  fs.writeFileSync(path.join(root, 'dist', 'README.md'), hasAddress ? readme : withoutLinks(readme));
  const links = ['--readme-path', 'dist/README.md', ...(hasAddress ? options : ['--allow-missing-repository'])];
  tool('@vscode/vsce/vsce', ['package', '--no-dependencies', '--out', vsixPath(), ...links], { stdio: 'pipe' });
  return vsixPath();
}

module.exports = { tool, compile, bundle, buildVsix, vsixPath };
