const assert = require('node:assert/strict');
const { runTeam } = require('../../../support/team-model');

describe('a team with a shallow clone and a fork, whose remote is rewound (a subset of npm run bench:team)', () => {
  const events = new Set();
  for (let seed = 1; seed <= 12; seed++) {
    it(`loses, doubles, revives and leaks nothing (seed ${seed})`, async () => {
      for (const event of Object.keys(await runTeam(seed))) events.add(event);
    });
  }

  it('met every kind of rewind and answer in those seeds', () =>
    assert.deepEqual(
      ['reset', 'squash', 'delete', 'follow', 'restore', 'unanswered', 'conflict'].filter(
        (event) => !events.has(event),
      ),
      [],
    ));
});
