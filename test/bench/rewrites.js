// npm run bench:rewrites [cases for each kind and reflog state] [first seed]
require('../support/sandbox');
const { addCounts, KINDS, runCase } = require('../support/rewrites');

const [perCell = 25, firstSeed = 1000] = process.argv.slice(2).map(Number);

function row(name, kept, expired) {
  const found = ({ right, withSuccessor }) => `${right}/${withSuccessor}`;
  const both = addCounts({ ...kept }, expired);
  return `| ${[name, found(kept), kept.automatic, found(expired), both.withoutSuccessor, both.wrongProposal, both.wrongAutomatic].join(' | ')} |`;
}

async function main() {
  console.log('| Kind | Found, reflog kept | Of them automatic | Found, reflog expired | No successor | Wrong proposals | Wrong carries |');
  console.log('|---|--:|--:|--:|--:|--:|--:|');
  const totals = [{}, {}];
  let seed = firstSeed;
  for (const kind of KINDS) {
    const cells = [{}, {}];
    for (const [expired, cell] of cells.entries()) {
      for (let count = 0; count < perCell; count++) addCounts(cell, await runCase(kind, seed++, Boolean(expired)));
      addCounts(totals[expired], cell);
    }
    console.log(row(kind, ...cells));
  }
  console.log(row('**All**', ...totals));
  const { right, withSuccessor, wrongAutomatic, unlisted } = addCounts({ ...totals[0] }, totals[1]);
  console.log(
    `\n${seed - firstSeed} cases; ${((100 * right) / withSuccessor).toFixed(1)}% of successors found; ${unlisted} notes not listed`,
  );
  if (wrongAutomatic || unlisted || right < 0.95 * withSuccessor) process.exitCode = 1;
}

void main();
