const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { contributes, dependencies, icon, name, publisher, version } = require('../../package.json');
const { vsixPath } = require('../../scripts/lib/build');
const { code } = require('../support/shared-workbench');

describe('the package', () => {
  it('is under 1 MB, and holds only what runs, with the licences of what it bundles', () => {
    const installed = path.join(code.profile.data, '..', 'extensions', `${publisher}.${name}-${version}`);
    const files = fs
      .readdirSync(installed, { recursive: true })
      .filter((file) => fs.statSync(path.join(installed, file)).isFile());
    const expected = [
      ...[
        '.vsixmanifest',
        'package.json',
        'package.nls.json',
        'readme.md',
        'changelog.md',
        'LICENSE.txt',
        'l10n/bundle.l10n.json',
      ],
      ...[
        'dist/extension.js',
        'dist/mcp.js',
        'dist/THIRD-PARTY-NOTICES.txt',
        icon,
        'media/note-dark.svg',
        'media/note-light.svg',
        'media/notes.svg',
      ],
      ...contributes.grammars.map((grammar) => grammar.path),
      ...contributes.walkthroughs[0].steps.map(({ media }) => media.image),
    ];
    assert.deepEqual(files.sort(), expected.sort());
    assert.ok(fs.statSync(vsixPath()).size < 1_000_000);
    assert.doesNotMatch(fs.readFileSync(path.join(installed, 'readme.md'), 'utf8'), /\]\((?!https:)/);
    const notices = fs.readFileSync(path.join(installed, 'dist', 'THIRD-PARTY-NOTICES.txt'), 'utf8');
    assert.deepEqual(
      Object.entries(dependencies).filter((dependency) => !notices.includes(dependency.join(' '))),
      [],
    );
  });
});
