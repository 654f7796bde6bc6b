// npm run bench:rewrites [cases for each kind and reflog state] [first seed]
const { fork } = require('node:child_process');
const { once } = require('node:events');
require('../support/sandbox');
const { addCounts, KINDS, runCase } = require('../support/rewrites');

const [perCell = 25, firstSeed = 1000] = process.argv.slice(2).map(Number);

function row(name, kept, expired) {
  const found = ({ right, withSuccessor }) => `${right}/${withSuccessor}`;
  const both = addCounts({ ...kept }, expired);
  return `| ${[name, found(kept), kept.automatic, found(expired), both.withoutSuccessor, both.wrongProposal, both.wrongAutomatic].join(' | ')} |`;
}

/** Every kind, with the reflog kept or expired. */
async function runHalf(expired) {
  const cells = KINDS.map(() => ({}));
  let seed = firstSeed + expired * KINDS.length * perCell;
  for (const [index, kind] of KINDS.entries()) {
    for (let count = 0; count < perCell; count++)
      addCounts(cells[index], await runCase(kind, seed++, Boolean(expired)));
  }
  process.send(cells, () => process.disconnect());
}

async function main() {
  const halves = [0, 1].map((expired) => once(fork(__filename, [perCell, firstSeed, expired].map(String)), 'message'));
  const [[kept], [expired]] = await Promise.all(halves);
  const totals = [kept, expired].map((cells) => cells.reduce(addCounts, {}));
  console.log(
    '| Kind | Found, reflog kept | Of them automatic | Found, reflog expired | No successor | Wrong proposals | Wrong carries |',
  );
  console.log('|---|--:|--:|--:|--:|--:|--:|');
  KINDS.forEach((kind, index) => console.log(row(kind, kept[index], expired[index])));
  console.log(row('**All**', ...totals));
  const { right, withSuccessor, wrongAutomatic, unlisted } = totals.reduce(addCounts, {});
  const share = ((100 * right) / withSuccessor).toFixed(1);
  console.log(`\n${2 * KINDS.length * perCell} cases; ${share}% of successors found; ${unlisted} notes not listed`);
  if (wrongAutomatic || unlisted || right < 0.95 * withSuccessor) process.exitCode = 1;
}

void (process.send ? runHalf(Number(process.argv[4])) : main());
