import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { beforeAll, expect, it } from 'vitest';
import { loadWASM, OnigScanner, OnigString } from 'vscode-oniguruma';
import { INITIAL, Registry, type IGrammar } from 'vscode-textmate';

const load = createRequire(import.meta.url);
let grammar: IGrammar;

beforeAll(async () => {
  await loadWASM(readFileSync(load.resolve('vscode-oniguruma/release/onig.wasm')));
  const registry = new Registry({
    onigLib: Promise.resolve({
      createOnigScanner: (patterns) => new OnigScanner(patterns),
      createOnigString: (text) => new OnigString(text),
    }),
    loadGrammar: async () => load('../../grammars/ti-linker.tmLanguage.json'),
  });
  grammar = (await registry.loadGrammar('source.ti-linker'))!;
});

/** The words whose innermost scope starts with `scope`. */
function painted(text: string, scope: string): string[] {
  const words: string[] = [];
  let state = INITIAL;
  for (const line of text.split('\n')) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const matching = tokens.filter(({ scopes }) => scopes.at(-1)!.startsWith(scope));
    words.push(...matching.map(({ startIndex, endIndex }) => line.slice(startIndex, endIndex)));
  }
  return words;
}

const TEXT = `-stack 400h -l ../rts.lib /* MEMORY */
#define GUARD \\
  0x20
MEMORY
{
  L2 (RW) : origin = 0x800000, len = GUARD
  DDR o = end(L2) l = 16 // FLASH : o = 0
}
SECTIONS
{
  .text:hot : > L2 | DDR, align(GUARD)
  vectors { *(.vec*) top = .; } load = DDR, run = L2, RUN_START(first)
  GROUP { .a (NOLOAD) } > DDR
  .last > L2
}
-heap 8`;

it.each([
  ['entity.name.type.range', ['L2', 'DDR', 'L2', 'DDR', 'DDR', 'L2', 'DDR', 'L2']],
  ['entity.name.tag.section', ['.text:hot', 'vectors', '.vec*', '.a', '.last']],
  ['constant.numeric', ['400h', '0x20', '0x800000', '16', '8']],
  ['keyword.control', ['#define', 'MEMORY', 'SECTIONS', 'GROUP']],
  ['support.type.property-name.option', ['-stack', '-l', '-heap']],
  ['support.function', ['end', 'RUN_START']],
  ['constant.language', ['NOLOAD']],
])('paints %s', (scope, words) => expect(painted(TEXT, scope)).toEqual(words));

it('recovers at SECTIONS when MEMORY is not closed', () => {
  const text = 'MEMORY {\nA : o = 0\nSECTIONS {\n.text > A }';
  expect(painted(text, 'entity.name.tag.section')).toEqual(['.text']);
});
