import { describe, expect, it } from 'vitest';
import { withSettings } from './settings-edit';

const TARGET = [{ path: ['target'], value: 'c6748' }];

describe('withSettings', () => {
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
    expect(withSettings(before, TARGET)).toBe(after);
  });

  it('sets keys inside a key, which it makes where it is missing', () => {
    const changes = [
      { path: ['timing', 'msmcLatency'], value: 9.5 },
      { path: ['timing', 'prefetchHit'], value: 3 },
    ];
    expect(withSettings('{ "abi": "coff" }', changes)).toBe(
      '{ "timing": { "prefetchHit": 3, "msmcLatency": 9.5 }, "abi": "coff" }',
    );
    expect(withSettings('{ "timing": { "msmcLatency": 1 /* old */ } }', changes)).toBe(
      '{ "timing": { "prefetchHit": 3, "msmcLatency": 9.5 /* old */ } }',
    );
  });

  it.each(['{ "abi": ', '[]'])('leaves %s alone', (text) => {
    expect(withSettings(text, TARGET)).toBeUndefined();
  });
});
