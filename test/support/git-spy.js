const { ChildProcess } = require('node:child_process');

/** Tells of each git that Marginalia starts in this process, until the result is called. They still run. */
function onGitStart(listener) {
  const { spawn } = ChildProcess.prototype;
  ChildProcess.prototype.spawn = function (options) {
    if (options.envPairs?.includes('GIT_TERMINAL_PROMPT=0')) listener(options.args.slice(1).join(' '));
    return spawn.call(this, options);
  };
  return () => (ChildProcess.prototype.spawn = spawn);
}

module.exports = { onGitStart };
