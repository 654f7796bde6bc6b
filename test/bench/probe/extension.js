// Shares the extension host with Marginalia, and logs the git processes that it starts and each block of the thread.
const fs = require('node:fs');
const { onGitStart } = require(process.env.MARGINALIA_SPY);

const SHORTEST_BLOCK_MS = 5;

exports.activate = () => {
  const log = fs.createWriteStream(process.env.MARGINALIA_PROBE_LOG, { flags: 'a' });
  const record = (event) => log.write(`${JSON.stringify({ time: Date.now(), ...event })}\n`);
  onGitStart((command) => record({ command }));
  let last = performance.now();
  setInterval(() => {
    const blocked = performance.now() - last;
    if (blocked > SHORTEST_BLOCK_MS) record({ blocked });
    last = performance.now();
  }, 1);
};
