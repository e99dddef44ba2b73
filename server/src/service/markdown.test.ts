import { describe, expect, it } from 'vitest';
import { bullets, code, escapeMarkdown, md, paragraphs, table } from './markdown';

describe('Markdown', () => {
  it.each([
    ['[run](command:x)', '\\[run\\](command:x)'],
    ['<b>&amp;', '\\<b\\>\\&amp;'],
    ['__init__ *p', '\\_\\_init\\_\\_ \\*p'],
    ['$(alert)', '\\$(alert)'],
    ['http://example.com', 'http\\://example.com'],
    ['a\n\n# b', 'a \\# b'],
    ['1. item', '1\\. item'],
    ['- item', '\\- item'],
    ['1.5 KB', '1.5 KB'],
  ])('shows %j as text', (text, escaped) => {
    expect(escapeMarkdown(text)).toBe(escaped);
  });

  it('escapes values once, however deeply they are nested', () => {
    const nested = paragraphs(bullets([md`**${'a_b'}**`]), undefined, 'c_d');
    expect(nested.markdown).toBe('- **a\\_b**\n\nc\\_d');
  });

  it('lets no text leave a code span or a table cell', () => {
    expect(code('a_b').markdown).toBe('`a_b`');
    expect(table(['Name', 'Size'], [[code('a`|b'), '1']]).markdown).toBe(
      '| Name | Size |\n| :-- | --: |\n| a\\`\\|b | 1 |',
    );
  });
});
