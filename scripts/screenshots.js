// Remakes the images of the README and the walkthrough, from the package running on the sample repository.
const path = require('node:path');
const { installServerAndBrowser } = require('./lib/browser');
const { buildVsix } = require('./lib/build');

const { root } = require('./lib/run');
const { createSample } = require('./lib/sample');

async function main() {
  buildVsix();
  installServerAndBrowser();
  const { temporaryFolder } = require('../test/support/sandbox');
  const { Workbench } = require('../test/support/workbench');
  const code = await Workbench.launch({
    viewport: { width: 1280, height: 560 },
    settings: { 'breadcrumbs.enabled': false },
  });
  const shoot = (file, clip) => code.page.screenshot({ path: path.join(root, file), clip });
  const editorArea = { x: 490, y: 36, width: 790, height: 330 };
  const sidebarArea = { x: 48, y: 124, width: 442, height: 220 };
  try {
    await code.open(createSample(temporaryFolder('sample')));
    await code.row('Proposed:').waitFor();
    await code.page.mouse.move(800, 500);
    await shoot('media/walkthrough/keep.png', { ...sidebarArea, height: 160 });
    await code.row(/^Stranded/).click();
    await code.openFile('retry.js');
    await code.goToLine(2);
    const analyzing = code.page.locator('.statusbar').getByText('Analyzing');
    for (const state of ['attached', 'detached']) await analyzing.waitFor({ state, timeout: 60_000 });
    const hover = await code.hoverAfter('const ceiling', 'gateway');
    await hover.getByText('Loading').waitFor({ state: 'detached' });
    await shoot('docs/images/overview.png');
    await shoot('media/walkthrough/see.png', editorArea);
    await hover.getByText('Edit').click();
    await code.editor.getByText('Last changed by').waitFor();
    await code.editor.locator('.view-line .mtkb').first().waitFor();
    await shoot('media/walkthrough/write.png', { ...editorArea, height: 220 });
    await code
      .row(/^commits/)
      .locator('.monaco-tl-twistie')
      .click();
    await code.expand(/^review/);
    await code.row('Code-Review').waitFor();
    await shoot('media/walkthrough/share.png', { ...sidebarArea, height: 190 });
  } finally {
    await code.close();
  }
}

void main();
