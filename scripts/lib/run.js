const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const root = path.resolve(__dirname, '..', '..');
const cache = process.env.MARGINALIA_CACHE ?? path.join(root, '.cache');

/** Runs a program to its end, and throws unless it succeeds. */
function run(program, args, options = {}) {
  const result = spawnSync(program, args, { cwd: root, stdio: 'inherit', ...options });
  if (result.error) throw result.error;
  if (result.status !== 0) {
    throw new Error(
      `${[program, ...args].join(' ')} failed (${result.status ?? result.signal})\n${result.stderr ?? ''}`,
    );
  }
  return result.stdout?.toString();
}

function npm(args, options) {
  // Npm's own script spares Windows a shell for npm.cmd. `npm run` names it, and otherwise it lies beside Node there.
  const beside = path.join(path.dirname(process.execPath), 'node_modules', 'npm', 'bin', 'npm-cli.js');
  const cli = process.env.npm_execpath ?? (fs.existsSync(beside) ? beside : undefined);
  // The calling npm's prefix would send a nested install into this project.
  const env = { ...process.env, npm_config_local_prefix: undefined, npm_config_prefix: undefined, ...options?.env };
  return cli ? run(process.execPath, [cli, ...args], { ...options, env }) : run('npm', args, { ...options, env });
}

/** Fills a cache folder once. A fill that was interrupted starts over. */
function cached(name, fill) {
  const folder = path.join(cache, name);
  const marker = path.join(folder, '.complete');
  if (!fs.existsSync(marker)) {
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, 'package.json'), '{"private":true}\n');
    fill(folder);
    fs.writeFileSync(marker, '');
  }
  return folder;
}

function findOnPath(...names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find((file) => fs.existsSync(file));
}

/** Installs the project's own dependencies when they are missing or older than the lock file. */
function installDependencies() {
  const installed = fs.statSync(path.join(root, 'node_modules', '.package-lock.json'), { throwIfNoEntry: false });
  if (!installed || installed.mtimeMs < fs.statSync(path.join(root, 'package-lock.json')).mtimeMs) {
    npm(['ci', '--ignore-scripts', '--no-audit', '--no-fund']);
  }
}

module.exports = { root, cache, run, npm, cached, findOnPath, installDependencies };
