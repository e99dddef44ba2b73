import { expect, it } from 'vitest';
import { inSection, threeStreams } from '../support/kernels';
import { c6678Script, checkProject, checkSource, verdicts } from '../support/project';

const WAY = 0x4000;
const SOURCE = { schedule: 'source', settings: { target: 'c6678' } } as const;

/** `w` and `x` share sets in every link. `h` lies behind the code, and `gap` bytes behind that. */
function behindCode(gap: number): ReturnType<typeof checkProject> {
  const arrays = `${inSection('.front', ['float w[N]', 'float x[N]'])}\n${inSection('.back', ['float h[N]'])}`;
  const rules = `GROUP { .front .text .back: { . += ${gap}; *(.back) } } > L2SRAM`;
  const script = c6678Script(rules).replace('.text > L2SRAM', '');
  return checkProject({ 'main.c': threeStreams(4096, arrays), 'link.cmd': script }, SOURCE);
}

it('says that a conflict depends on the link where only some code sizes bring it about', async () => {
  const apart = await behindCode(0);
  expect(verdicts(apart)).toEqual([]);
  expect(apart.report().loops[0].assumptions.join()).toContain('depend on the link');

  const code = apart.analysis.layout.sections.find(({ name }) => name === '.text')!;
  const colliding = await behindCode(WAY - code.size);
  expect(verdicts(colliding)).toEqual(['information l1d-thrashing']);
  expect(colliding.findings[0].message).toContain('This depends on the link');
});

it('only informs of stalls in a section that was put past its range for lack of room', async () => {
  const arrays = inSection('.front', ['float w[N]', 'float x[N]', 'float h[N]']);
  const script = c6678Script('.front > SMALL').replace(
    'DDR3 ',
    'SMALL : o = 0x870000, l = 0x100\nDDR3 ',
  );
  const check = await checkProject(
    { 'main.c': threeStreams(4096, arrays), 'link.cmd': script },
    SOURCE,
  );
  expect(verdicts(check)).toEqual(['error memory-overflow', 'information l1d-thrashing']);
});

const rows = (count: string, after = ''): string => `#include <stdlib.h>
  char *rows[64];
  extern int height(void);
  static char *row(int bytes) { return malloc(bytes); }
  int main(void) { int i, n = ${count}; for (i = 0; i < n; i++) { rows[i] = row(1000); ${after} } return 0; }`;

it('warns where allocations in a loop are certain to use up the heap', async () => {
  // Four blocks of 1,008 bytes fit in 4,096.
  expect(verdicts(await checkSource(rows('4')))).toEqual([]);
  const check = await checkSource(rows('8'));
  expect(verdicts(check)).toEqual(['warning heap-overflow']);
  expect(check.fixes(check.findings[0]).map(({ title }) => title)).toEqual(['Set -heap to 10 KB']);
});

it('is quiet about the heap where blocks are freed or their number is a guess', async () => {
  expect(verdicts(await checkSource(rows('8', 'free(rows[i]);')))).toEqual([]);
  expect(verdicts(await checkSource(rows('height()')))).toEqual([]);
});
