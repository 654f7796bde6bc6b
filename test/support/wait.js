const assert = require('node:assert/strict');
const { setTimeout: delay } = require('node:timers/promises');

/** Repeats `check` until it no longer throws, and returns its result. */
async function eventually(check, timeout = 20_000) {
  for (const deadline = Date.now() + timeout; ; await delay(25)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

function becomes(read, expected, timeout) {
  return eventually(async () => assert.deepEqual(await read(), expected), timeout);
}

module.exports = { eventually, becomes };
