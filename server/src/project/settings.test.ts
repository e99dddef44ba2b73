import Ajv from 'ajv';
import { expect, it } from 'vitest';
import { mergeSettings, parseSettings, settingsJsonSchema } from './settings';
import { SourceFile } from './source';

const parse = (text: string) => parseSettings(new SourceFile('stallscope.json', text));

it('reads sizes as numbers, hexadecimal or with a unit, and allows comments', () => {
  const settings = parse(`{ // board
    "cache": { "l1d": "32K", "l2": 0 }, "defines": { "N": 1024 },
    "cacheable": [{ "origin": "0x80000000", "length": "512 MB" }], }`);
  expect(settings).toEqual({
    cache: { l1d: 32 * 1024, l2: 0 },
    defines: { N: '1024' },
    cacheable: [{ origin: 2 ** 31, length: 2 ** 29 }],
  });
});

it.each([
  ['{\n "target" "c6678" }', 'stallscope.json:2:11: invalid JSON: colon expected'],
  ['{ "taget": "c6678" }', 'taget'],
  ['{ "cache": { "l1d": "big" } }', '"cache.l1d": expected a whole number'],
  ['{ "rules": { "l1d-capacity": "no" } }', '"rules.l1d-capacity"'],
  ['[]', 'expected object'],
])('names the fault in %s', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

it('merges tables and replaces the rest', () => {
  const merged = mergeSettings(
    { target: 'c6678', defines: { A: '1', B: '1' }, entries: ['a'], includePaths: ['/x'] },
    { target: undefined, defines: { B: '2' }, entries: ['b'], includePaths: ['/y'] },
  );
  expect(merged).toEqual({
    target: 'c6678',
    defines: { A: '1', B: '2' },
    entries: ['b'],
    includePaths: ['/y', '/x'],
  });
});

it('yields a JSON schema that judges alike', () => {
  const validate = new Ajv({ allowUnionTypes: true }).compile(settingsJsonSchema());
  expect(validate({ cacheable: [{ origin: '0x80000000', length: 16 }] })).toBe(true);
  expect(validate({ abi: 'elf' })).toBe(false);
});
