const assert = require('node:assert/strict');
const fc = require('fast-check');
const { marked } = require('marked');
const { HOVER_LIMITS, renderNote } = require('../../../../out/ui/render/markdown');
const { plain } = require('../../../../out/util/plain-text');
const { hostile } = require('../../../support/hostile-text');

const check = (runs, ...parts) => fc.assert(fc.property(...parts), { seed: 30, numRuns: runs });
// VS Code renders Markdown with this library.
const html = (text, isWhole) => marked.parse(renderNote(text, isWhole).markdown);

describe('rendering a note', () => {
  it('keeps Markdown and line breaks in prose', () => {
    assert.equal(
      html('One\ntwo **bold** `a<b>`\n\n- item'),
      '<p>One<br>two <strong>bold</strong> <code>a&lt;b&gt;</code>  </p>\n<ul>\n<li>item</li>\n</ul>\n',
    );
    assert.match(
      html('See [the docs](https://example.com/a_b), or https://example.com/c.'),
      /href="https:\/\/example.com\/a_b">the docs<.*href="https:\/\/example.com\/c">/,
    );
    assert.match(html('```js\nif (a[0] < 1) x();\n```'), /language-js">if \(a\[0\] &lt; 1\) x\(\);/);
  });

  it('aligns the fields of a Gerrit note, with their URLs as links', () => {
    const table = html('Code-Review+2: A_B <a@example.com>\nReviewed-on: https://example.com/c/x/+/1\n');
    assert.match(table, /<strong>Code-Review\+2<\/strong>&nbsp;<\/td>\s*<td align="left">A_B &lt;a@example.com&gt;/);
    assert.match(table, /<a href="https:\/\/example.com\/c\/x\/\+\/1">/);
  });

  it('pretty-prints JSON, JSON Lines and JSON after a rule, and changes no value', () => {
    assert.equal(
      renderNote('{"n":12345678901234567890,"n":1.0}').markdown,
      '```json\n{\n  "n": 12345678901234567890,\n  "n": 1.0\n}\n```',
    );
    assert.equal(renderNote('{"a":1}\r\n\r\n[2]\r\n').markdown, '```json\n{\n  "a": 1\n}\n[\n  2\n]\n```');
    assert.equal(renderNote('src/a.js\n---\n{"a":1}').markdown, 'src/a.js  \n\n```json\n{\n  "a": 1\n}\n```');
    assert.match(renderNote('src/a.js\n---\n{"a":1,"b":"cut he', false).markdown, /```json\n\{\n {2}"a": 1,/);
  });

  it('cuts what is long, deep or endless, and says so', () => {
    const deep = `${'['.repeat(30_000)}${']'.repeat(30_000)}`;
    for (const text of [
      'line\n'.repeat(10_000),
      'x'.repeat(65_000),
      '`'.repeat(65_000),
      '['.repeat(65_000),
      deep,
      '{"a":1}\n'.repeat(8000),
    ]) {
      const { markdown, cut } = renderNote(text);
      assert.deepEqual(
        [cut, markdown.length < 6 * HOVER_LIMITS.characters, markdown.split('\n').length <= HOVER_LIMITS.lines + 4],
        [true, true, true],
      );
    }
    assert.equal(renderNote('short\n').cut, false);
  });

  it('W10: no seeded mix of markup gives an image, HTML or a link that is not to the web', () => {
    check(20_000, hostile, fc.boolean(), (text, isWhole) => {
      marked.walkTokens(marked.lexer(renderNote(text, isWhole).markdown), ({ type, href }) => {
        assert.ok(type !== 'image' && type !== 'html', type);
        if (type === 'link') assert.match(href, /^(https?:\/\/|mailto:)/);
      });
    });
  });

  it('W10: a label is one short line, with no icon or link in it', () => {
    check(2000, fc.oneof(hostile, fc.string({ unit: 'binary' })), (text) => {
      assert.doesNotMatch(plain(text, 20), /\$\(|\]\(|\p{Cc}|\p{Bidi_Control}/u);
      assert.ok([...plain(text, 20).replaceAll('\u200b', '')].length <= 20);
    });
  });
});
