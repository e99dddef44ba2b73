import { applyEdits } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { targetEdits } from './settings-edit';

describe('targetEdits', () => {
  it.each([
    ['an empty file', '', '{\n  "target": "c6748"\n}\n'],
    ['a file of comments', '// later', '// later\n{\n  "target": "c6748"\n}\n'],
    ['an empty object', '{\n}\n', '{\n  "target": "c6748"\n}\n'],
    ['another target', '{ "target":"c6678" /* EVM */ }', '{ "target":"c6748" /* EVM */ }'],
    ['one line', '{ "abi": "coff" }', '{ "target": "c6748", "abi": "coff" }'],
    [
      'tabs, CRLF, comments and a trailing comma',
      '{\r\n\t// frame size\r\n\t"defines": {"N":1},\r\n}',
      '{\r\n\t"target": "c6748",\r\n\t// frame size\r\n\t"defines": {"N":1},\r\n}',
    ],
  ])('keeps the rest of %s', (_, before, after) => {
    expect(applyEdits(before, targetEdits(before, 'c6748')!)).toBe(after);
  });

  it.each(['{ "abi": ', '[]'])('leaves %s alone', (text) => {
    expect(targetEdits(text, 'c6748')).toBeUndefined();
  });
});
