import { describe, expect, it } from 'vitest';
import { afterEdits, checkProject, verdicts } from '../support/project';
import { checkC7x, filesOf, hoverOn, placed } from './support';

const CORES = [0, 1, 2, 3];
const settings = { cores: Object.fromEntries(CORES.map((core) => [core, `work${core}`])) };

function counting(declarations: string, counter: (core: number) => string): string {
  const work = CORES.map(
    (core) => `void work${core}(void) { for (int i = 0; i < 100; i++) ${counter(core)}++; }`,
  );
  return `${declarations}\n${work.join('\n')}`;
}

describe('four cores that count in one line', () => {
  const packed = counting(
    placed('.bss', 'volatile int counters[4]'),
    (core) => `counters[${core}]`,
  );

  it('pass it round', async () => {
    const check = await checkC7x(packed, { settings });
    expect(verdicts(check)).toEqual(['warning false-sharing']);
    expect(check.findings[0].message).toContain(
      '400 fills and 399 invalidations where 4 and 0 would do',
    );
  });

  it('are shown what a delayed snoop would do, as a what-if', async () => {
    const hover = hoverOn(await checkC7x(packed, { settings }), 'counters[2]');
    expect(hover).toContain('| What if: delayed snoop | 4 | 4 | 400 |');
    expect(hover).toContain('no C7000 device is known to have it');
  });

  it('are left alone once each has a line', async () => {
    const padded = counting(
      placed('.bss', 'volatile int counters[4][32]'),
      (core) => `counters[${core}][0]`,
    );
    expect(verdicts(await checkC7x(padded, { settings }))).toEqual([]);
  });

  it('are left alone where they share the very bytes', async () => {
    expect(
      verdicts(
        await checkC7x(
          counting('volatile int counter;', () => 'counter'),
          { settings },
        ),
      ),
    ).toEqual([]);
  });

  it.each([
    ['variables', 'volatile int count0, count1, count2, count3;', (core: number) => `count${core}`],
    ['elements', 'volatile int counters[4];', (core: number) => `counters[${core}]`],
    [
      'structures',
      'struct Tally { volatile int n; };\nstruct Tally tallies[4];',
      (core: number) => `tallies[${core}].n`,
    ],
  ])('get a fix that pads their %s', async (_, declarations, counter) => {
    const files = filesOf(counting(declarations, counter));
    const check = await checkC7x(files, { settings });
    const [fix] = check.fixes(check.findings[0]);
    expect(fix.title).toContain('128');
    expect(verdicts(await checkC7x(afterEdits(files, fix.edits), { settings }))).toEqual([]);
  });
});

describe("a flag in core 0's L2 SRAM", () => {
  const polling = (section: string): string => `${placed(section, 'volatile int flag')}
void producer(void) { flag = 1; }
void consumer(void) { while (!flag); }`;
  const two = { settings: { cores: { 0: 'producer', 1: 'consumer' } } };

  it("goes stale in core 1's cache, as it does not in MSMC", async () => {
    expect(verdicts(await checkC7x(polling('.l2'), two))).toEqual(['error missing-invalidate']);
    expect(verdicts(await checkC7x(polling('.bss'), two))).toEqual([]);
  });
});

describe('two C66x cores that write one line of DDR', () => {
  it('lose data, which is an error', async () => {
    const source = `${placed('.ddr', 'int results[2]')}
void first(void) { results[0] += 1; }
void second(void) { results[1] += 1; }`;
    const cacheable = [{ origin: 0x80000000, length: 0x1000000 }];
    const check = await checkProject(
      { 'main.c': source },
      { settings: { cacheable, cores: { 0: 'first', 1: 'second' } } },
    );
    expect(verdicts(check)).toEqual(['error false-sharing']);
  });
});
