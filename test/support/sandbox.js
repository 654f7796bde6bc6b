// Keeps every git that the tests start, ours included, away from the developer's own configuration and repositories.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const inherited = process.env.MARGINALIA_SANDBOX;
const sandbox = inherited ?? fs.realpathSync.native(fs.mkdtempSync(path.join(os.tmpdir(), 'marginalia-')));

if (!inherited) {
  const home = path.join(sandbox, 'home');
  fs.mkdirSync(home);
  fs.writeFileSync(
    path.join(home, '.gitconfig'),
    '[user]\nname = Test Author\nemail = author@example.com\n[init]\ndefaultBranch = main\n[gc]\nauto = 0\n' +
      '[maintenance]\nauto = false\n[protocol "file"]\nallow = always\n[advice]\ndetachedHead = false\n',
  );
  for (const name of Object.keys(process.env)) if (/^(GIT_|EMAIL$|SSH_ASKPASS$)/.test(name)) delete process.env[name];
  Object.assign(process.env, {
    MARGINALIA_SANDBOX: sandbox,
    HOME: home,
    XDG_CONFIG_HOME: path.join(home, '.config'),
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_CEILING_DIRECTORIES: sandbox,
    GIT_EDITOR: 'true',
  });
  process.on('exit', () => fs.rmSync(sandbox, { recursive: true, force: true, maxRetries: 5 }));
}

function temporaryFolder(name = 'repo') {
  const folder = path.join(fs.mkdtempSync(path.join(sandbox, 't')), name);
  fs.mkdirSync(folder);
  return folder;
}

/** Runs `action` with environment variables changed, for git and for the code under test alike. */
async function withEnvironment(variables, action) {
  const before = Object.keys(variables).map((name) => [name, process.env[name]]);
  Object.assign(process.env, variables);
  try {
    return await action();
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

/** Skips the running test on Windows, and says what it needs. `context` is Mocha's `this`. */
function skipOnWindows(context, need) {
  if (process.platform !== 'win32') return;
  console.log(`      Skipped on Windows, since it needs ${need}: ${context.test.title}`);
  context.skip();
}

module.exports = { sandbox, skipOnWindows, temporaryFolder, withEnvironment };
