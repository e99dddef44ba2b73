import { beforeAll, describe, expect, it } from 'vitest';
import type { Analysis } from '../../server/src/analysis/analysis';
import { loadParsers } from '../../server/src/c/parsers';
import { FIXERS } from '../../server/src/fixes';
import type { Fix } from '../../server/src/fixes/fix';
import { remedyFor } from '../../server/src/fixes/remedy';
import { withEdits } from '../../server/src/project/edits';
import type { Finding } from '../../server/src/rules/finding';
import { linkingRules } from '../../server/src/rules/linking';
import { commandFile, linked, mainUsing } from './link-fixture';

beforeAll(() => loadParsers());

function project(source: string, script: string, more: Record<string, string> = {}): Analysis {
  return linked({ 'main.c': source, 'link.cmd': script, ...more });
}

function findings(analysis: Analysis): Finding[] {
  return linkingRules.flatMap((rule) => rule(analysis));
}

/** As "severity rule: the text under the squiggle". */
function summary(analysis: Analysis): string[] {
  return findings(analysis).map(({ severity, rule, span }) => {
    return `${severity} ${rule}: ${analysis.sources.read(span.file)?.text.slice(span.start, span.end)}`;
  });
}

function firstFix(analysis: Analysis): Fix {
  const all = findings(analysis);
  return remedyFor(all[0], { analysis, findings: all }, FIXERS).fixes[0];
}

/** The proven fix of the first finding, and the command file that it leaves. */
function fixed(analysis: Analysis): { title: string; script: string } {
  const { title, edits } = firstFix(analysis);
  return { title, script: withEdits(analysis.sources, edits).read('/project/link.cmd')!.text };
}

const big = (bytes: number): string => `char big[${bytes}];${mainUsing('big')}`;

it('is quiet on a sound project', () => {
  expect(summary(project(big(0x80000), commandFile('.far > L2')))).toEqual([]);
});

it('reports a syntax error, and nothing that may follow from it', () => {
  const found = findings(
    project(big(64), 'MEMORY { L2: o = 0x800000 l = }\nSECTIONS { .far > L3 }'),
  );
  expect(new Set(found.map(({ rule }) => rule))).toEqual(new Set(['linker-syntax']));
});

it('refuses an alignment that is no power of 2', () => {
  expect(summary(project(big(64), commandFile('.far > L2 align(24)')))).toEqual([
    expect.stringMatching(/^error linker-syntax: .*24/),
  ]);
});

it("takes the DSP's side of a command file that serves the ARM too", () => {
  const memory = `MEMORY {\n#ifdef DSP_CORE\nL2: o = 0x800000 l = 0x40000\n#endif
    DDR: o = 0x80000000 l = 0x20000 }`;
  const analysis = project(big(64), commandFile('.far > L2', memory));
  expect(summary(analysis)).toEqual([]);
  expect(analysis.layout.symbols.get('big')?.address).toBe(0x800000);
});

it('keeps the code that refers to an interrupt handler, and so its data', () => {
  const table = (install: string): string => `char table[256]; void (*vector)(void);
    interrupt void tick(void) {}
    void install(void) { table[0] = 1; ${install} }`;
  const statusWith = (install: string): string | undefined =>
    project(mainUsing(), commandFile(''), { 'irq.c': table(install) }).layout.symbols.get('table')
      ?.status;
  expect(statusWith('')).toBe('unused');
  expect(statusWith('vector = tick;')).toBe('linked');
});

describe('unknown-memory', () => {
  it('reports a name once and corrects every use', () => {
    const analysis = project(big(64), commandFile('.far > MSCM .bss > MSCM'));
    expect(summary(analysis)).toEqual(['error unknown-memory: MSCM']);
    expect(fixed(analysis).script).toBe(commandFile('.far > MSMC .bss > MSMC'));
  });

  it('only warns where an alternative exists', () => {
    expect(summary(project(big(64), commandFile('.far > L3 | L2')))).toEqual([
      'warning unknown-memory: L3',
    ]);
  });

  it('only informs where the range is declared under a macro that the build may define', () => {
    const memory =
      'MEMORY {\n#ifdef DSP\n L2: o = 0x800000 l = 0x1000\n#endif\n DDR: o = 0x80000000 l = 0x100000 }';
    expect(summary(project(big(64), commandFile('.far > L2', memory)))).toEqual([
      'information unknown-memory: L2',
    ]);
  });

  it('is quiet where MEMORY may be elsewhere', () => {
    expect(summary(project(big(0x100000), 'SECTIONS { .far > L2SRAM }'))).toEqual([]);
    expect(summary(project(big(64), `#include "board.h"\n${commandFile('.far > L3')}`))).toEqual(
      [],
    );
    const bios = { 'app.cfg': 'var BIOS = xdc.useModule("ti.sysbios.BIOS");' };
    expect(summary(project(big(64), commandFile('.far > L3'), bios))).toEqual([]);
  });
});

describe('memory-overlap', () => {
  it('measures the overlap and shortens the lower range', () => {
    const memory =
      'MEMORY { A: o = 0x800000 l = 0x2000\n B: o = 0x801800 l = 0x1000\n DDR: o = 0x80000000 l = 0x100000 }';
    const analysis = project(big(64), commandFile('', memory));
    expect(findings(analysis).map(({ message }) => message)).toEqual([
      'B overlaps A by 2,048 bytes, from 0x00801800 to 0x00801FFF.',
    ]);
    expect(fixed(analysis).script).toContain('A: o = 0x800000 l = 0x1800');
  });

  it('allows one address on two pages', () => {
    const script =
      'MEMORY { PAGE 0: A: o = 0x800000 l = 0x2000\n PAGE 1: A: o = 0x800000 l = 0x2000 }';
    expect(summary(project(big(64), script))).toEqual([]);
  });

  it('reports sections bound onto each other', () => {
    const analysis = project(big(0x200), commandFile('.far > 0x800000 .stack > 0x800100'));
    expect(summary(analysis)).toEqual(['error memory-overlap: .stack']);
  });

  describe('names the section that is in the way', () => {
    const memory = `MEMORY {
      PAGE 0: L2: o = 0x800000 l = 0x2000  DDR: o = 0x80000000 l = 0x100000
      PAGE 1: OVER: o = 0x800000 l = 0x2000 }`;
    const sections = ['a', 'b', 'c'].map(
      (name) => `#pragma DATA_SECTION(${name}, ".${name}")\nconst char ${name}[0x200] = { 1 };\n`,
    );
    const overlaps = (rules: string): string[] =>
      findings(project(sections.join('') + mainUsing('a', 'b', 'c'), commandFile(rules, memory)))
        .filter(({ rule }) => rule === 'memory-overlap')
        .map(({ message }) => message);

    it.each([
      ['on its own page', '.a > 0x800000 PAGE 0 .b > 0x800000 PAGE 1 .c > 0x800100 PAGE 1'],
      [
        'by its load image',
        '.a > DDR .b: load = 0x800000, run = DDR .c: load = 0x800100, run = DDR',
      ],
    ])('%s', (_, rules) => {
      expect(overlaps(rules)).toEqual(['.c is bound to 0x00800100, where it overlaps .b.']);
    });

    it('where its page has no range at that address', () => {
      expect(
        overlaps('.a > 0x80000000 PAGE 1 .b > 0x80000000 PAGE 0 .c > 0x80000100 PAGE 1'),
      ).toEqual(['.c is bound to 0x80000100, where it overlaps .a.']);
    });

    it('and none for an empty section', () => {
      expect(overlaps('.a > 0x800000 .none: { mark = .; } > 0x800100 .b > DDR .c > DDR')).toEqual(
        [],
      );
    });
  });
});

describe('memory-overflow', () => {
  it('says what is short, what alignment takes and where there is room', () => {
    const source = `#pragma DATA_ALIGN(b, 4096)\nchar a[0x70100], b[0xff00];${mainUsing('a', 'b')}`;
    const analysis = project(source, commandFile('.far > L2'));
    // b starts at 0x71000, so the section ends at 0x80F00.
    expect(findings(analysis)).toMatchObject([{ severity: 'error', symbols: ['a', 'b'] }]);
    expect(findings(analysis)[0].message).toMatch(
      /3,840 bytes short\. Alignment takes 3,840 bytes\. There is room in MSMC/,
    );
    expect(fixed(analysis)).toEqual({
      title: 'Move .far to MSMC (4 MB free)',
      script: commandFile('.far > MSMC'),
    });
  });

  it('counts the padding between the variables of one input section', () => {
    const source = `#pragma DATA_SECTION(a, ".own")\n#pragma DATA_SECTION(b, ".own")
      #pragma DATA_ALIGN(b, 0x40000)\nchar a[0x40001], b[16];${mainUsing('a', 'b')}`;
    const [{ message }] = findings(project(source, commandFile('.own > L2')));
    expect(message).toContain('16 bytes short. Alignment takes 262,143 bytes');
  });

  it('warns where code would not fit even at half its estimate', () => {
    const analysis = project(big(0x80000 - 0x100), commandFile('.far > L2 .text > L2'));
    expect(summary(analysis)).toEqual(['warning memory-overflow: .text']);
    expect(findings(analysis)[0].message).toContain('rests on estimated sizes');
    expect(fixed(analysis).title).toMatch(/^Move /);
  });

  it('gives one finding for a range, whatever it leaves out', () => {
    const analysis = project(big(0x80000), commandFile('.far > L2 .stack > L2 .text > L2'));
    expect(summary(analysis)).toEqual(['error memory-overflow: .stack']);
    expect(findings(analysis.afterEdits(firstFix(analysis).edits))).toEqual([]);
  });

  it('lengthens a range where the device has more', () => {
    const memory = 'MEMORY { DDR: o = 0x80000000 l = 0x00010000 }';
    expect(fixed(project(big(0x20000), commandFile('', memory))).title).toMatch(/^Lengthen DDR/);
  });

  it('only informs where the estimate of code tips it, and ignores data that the linker drops', () => {
    const tight = project(big(0x80000 - 0x400), commandFile('.far > L2 .text > L2'));
    expect(tight.layout.problems).toMatchObject([{ kind: 'overflow', section: '.text' }]);
    expect(summary(tight)).toEqual(['information memory-overflow: .text']);
    expect(
      summary(project(`char idle[0x100000];${mainUsing()}`, commandFile('.far > L2'))),
    ).toEqual([]);
  });

  it('only informs where the command file is a guess among those of other folders', () => {
    const script = commandFile('.far > L2');
    const files = { 'app/main.c': big(0x100000), 'one/link.cmd': script };
    expect(summary(linked(files))).toEqual(['error memory-overflow: .far']);
    expect(summary(linked({ ...files, 'two/link.cmd': script }))).toEqual([
      'information memory-overflow: .far',
    ]);
  });

  it('reports a section bound outside MEMORY', () => {
    expect(summary(project(big(64), commandFile('.far > 0x900000')))).toEqual([
      'error memory-overflow: .far',
    ]);
  });
});

describe('memory-not-on-device', () => {
  const memory = (range: string): string =>
    `MEMORY { ${range}\n DDR: o = 0x80000000 l = 0x100000 }`;

  it("warns of a range longer than the C6678's 512 KB of L2, and shortens it", () => {
    const analysis = project(
      big(64),
      commandFile('.far > L2', memory('L2: o = 0x800000 l = 0x100000')),
    );
    expect(summary(analysis)).toEqual(['warning memory-not-on-device: L2']);
    expect(fixed(analysis).script).toContain('l = 0x080000');
  });

  it('accepts global aliases and flash', () => {
    const ranges = 'CORE3: o = 0x13800000 l = 0x80000\n FLASH: o = 0x70000000 l = 0x1000';
    expect(summary(project(big(64), commandFile('.far > CORE3', memory(ranges))))).toEqual([]);
  });
});

it('unplaced-section points at the pragma and adds a rule', () => {
  const analysis = project(
    `#pragma DATA_SECTION(big, ".frames")\n${big(64)}`,
    commandFile('.far > MSMC'),
  );
  expect(summary(analysis)).toEqual(['warning unplaced-section: .frames']);
  expect(fixed(analysis).script).toMatch(/ > DDR\n {2}\.frames > MSMC\n}\n$/);
});

it('boot-reserved-memory concerns initialised contents only', () => {
  const { origin } = linked({ 'main.c': mainUsing() }).target!.device.bootReserved[0];
  const script = commandFile(`.top > ${origin}`);
  const source = (declaration: string): string =>
    `#pragma DATA_SECTION(t, ".top")\n${declaration}${mainUsing('t')}`;
  expect(summary(project(source('const int t[2] = {1, 2};'), script))).toEqual([
    'warning boot-reserved-memory: .top',
  ]);
  expect(summary(project(source('int t[2];'), script))).toEqual([]);
});

describe('stack-overflow', () => {
  const script = `-stack 0x1000\n${commandFile('')}`;
  const source = (call: string): string => `void keep(void *); int flag;
    void leaf(void) { char a[3000]; keep(a); }
    void branch(void) { char b[2000]; keep(b); leaf(); }
    int main(void) { ${call} return 0; }`;

  it('adds up a call chain', () => {
    const analysis = project(source('branch();'), script);
    expect(summary(analysis)).toEqual(['warning stack-overflow: leaf']);
    expect(findings(analysis)[0].message).toContain(
      'main → branch → leaf needs at least 5,000 bytes',
    );
    expect(fixed(analysis).script).toContain('-stack 0x1C00');
  });

  it('warns only where the overflow is certain', () => {
    expect(summary(project(source('leaf(); leaf();'), script))).toEqual([]);
    expect(summary(project(source('if (0) branch();'), script))).toEqual([]);
    expect(summary(project(source('if (flag) branch();'), script))).toEqual([
      'information stack-overflow: leaf',
    ]);
    expect(summary(project(source('branch();'), commandFile('')))).toEqual([]);
  });
});

describe('heap-overflow', () => {
  const script = `-heap 0x1000\n${commandFile('')}`;
  const source = (body: string): string =>
    `#include <stdlib.h>\nvoid *p, *q;\nint main(void) { ${body} return 0; }`;

  it('counts headers', () => {
    const analysis = project(source('p = malloc(2048); q = calloc(512, sizeof(int));'), script);
    expect(summary(analysis)).toEqual(['warning heap-overflow: calloc(512, sizeof(int))']);
    expect(findings(analysis)[0].message).toContain('4,112 bytes');
    expect(fixed(analysis).title).toBe('Set -heap to 7 KB');
  });

  it('is quiet where blocks are freed or exclude each other', () => {
    expect(
      summary(project(source('p = malloc(3000); free(p); q = malloc(3000);'), script)),
    ).toEqual([]);
    expect(
      summary(project(source('if (p) q = malloc(3000); else q = malloc(3000);'), script)),
    ).toEqual([]);
  });
});
