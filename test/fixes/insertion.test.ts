import { beforeAll, describe, expect, it } from 'vitest';
import { loadParsers } from '../../server/src/c/parsers';
import { insertBefore } from '../../server/src/fixes/coherence/insertion';
import { statementsOf } from '../../server/src/fixes/safety/syntax';
import { withEdits } from '../../server/src/project/edits';
import { linked } from '../linker/link-fixture';

beforeAll(() => loadParsers());

/** The source with a call put before the statement that begins with `opening`. */
function withCallBefore(source: string, opening: string): string {
  const analysis = linked({ 'main.c': source });
  const statement = statementsOf(analysis.link.program.functions.get('main')!.body).find(
    ({ span }) => span.start === source.indexOf(opening),
  )!;
  const edits = insertBefore(analysis, { statement, inBlock: true }, ['call();']);
  return withEdits(analysis.sources, edits).read('/project/main.c')!.text;
}

const inMain = (body: string): string => `int x;\nint main(void) {\n${body}\n}\n`;
const LOOP = 'while (x) { x--; }';

describe('a statement that is inserted', () => {
  it.each([
    '#pragma UNROLL(2)\n',
    '#pragma MUST_ITERATE(8)\n#pragma UNROLL(2)\n',
    '#pragma MUST_ITERATE(8)\n\n/* Counts\n   down. */\n',
  ])('does not part a loop from %j', (pragmas) => {
    expect(withCallBefore(inMain(pragmas + LOOP), 'while')).toBe(
      inMain(`call();\n${pragmas}${LOOP}`),
    );
  });

  it('stays out of a comment that holds a pragma', () => {
    const comment = '/*\n#pragma UNROLL(2) */\n';
    expect(withCallBefore(inMain(comment + LOOP), 'while')).toBe(
      inMain(`${comment}call();\n${LOOP}`),
    );
  });

  it('stays inside a loop of one line', () => {
    expect(withCallBefore(inMain(`#pragma UNROLL(2)\n${LOOP}`), 'x--')).toBe(
      inMain('#pragma UNROLL(2)\nwhile (x) { \ncall();\nx--; }'),
    );
  });

  it('stays inside its function where the file opens with a blank line and a pragma', () => {
    const opening = '\n#pragma UNROLL(2)\nint main(int x) { ';
    expect(withCallBefore(`${opening}x--; }`, 'x--')).toBe(`${opening}\ncall();\nx--; }`);
  });
});
