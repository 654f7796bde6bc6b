// One VS Code for all click-through tests, since starting it takes longer than most of them.
const path = require('node:path');
const { cache } = require('../../scripts/lib/run');
const { Workbench } = require('./workbench');

const code = new Workbench();

const mochaHooks = {
  beforeAll: async () =>
    void Object.assign(code, await Workbench.launch({ standIn: path.join(__dirname, 'stand-in') })),
  async afterEach() {
    if (this.currentTest.state !== 'failed') return;
    const file = path.join(cache, 'failures', `${this.currentTest.title.replace(/\W+/g, '-').slice(0, 60)}.png`);
    await code.page.screenshot({ path: file });
    console.log(`      Screenshot: ${file}`);
    await code.press('Escape');
  },
  afterAll: () => code.close(),
};

module.exports = { code, mochaHooks };
