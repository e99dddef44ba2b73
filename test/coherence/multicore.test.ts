import { describe, expect, it } from 'vitest';
import { discoverProject } from '../../server/src/project/discover';
import { MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';
import {
  arrays,
  bump,
  check,
  coherenceOf,
  filesFor,
  fill,
  use,
  verdictsOn,
  type Board,
} from './support';

const C66X: Board = { target: 'c6678', l2: 0x10000 };
const PAIR: Board = { ...C66X, settings: { cores: { 0: 'producer', 1: 'consumer' } } };

const scalar = (name: string, section = '.msmc'): string =>
  `#pragma DATA_SECTION(${name}, "${section}")\n#pragma DATA_ALIGN(${name}, 128)\nvolatile int ${name};\n`;

describe('false-sharing', () => {
  const counters = (words: number, id = 'DNUM'): string =>
    `#pragma DATA_SECTION(counts, ".msmc")\n#pragma DATA_ALIGN(counts, 128)\nint counts[4][${words}]; volatile unsigned self;
     int main(void) { int i; self = CSL_chipReadReg(CSL_CHIP_DNUM); for (i = 0; i < 100; i++) counts[${id}][0] += i; return 0; }`;

  it('is an error where cores that run one image write one line', async () => {
    expect(await verdictsOn(counters(1), C66X)).toEqual(['error false-sharing']);
    expect(await verdictsOn(counters(1, 'self'), C66X)).toEqual(['error false-sharing']);
    expect(await verdictsOn(counters(16), C66X)).toEqual([]);
  });

  it('does not take a program for multicore because it builds a global address', async () => {
    const source = `${arrays('.ext', 'x')} int sum; unsigned base; int main(void) { int i; base = DNUM << 24; for (;;) { ${bump('x')} } }`;
    expect(await verdictsOn(source, C66X)).toEqual([]);
  });

  it('compares the functions that the settings name, unless a lock orders them', async () => {
    const source = (
      enter: string,
      leave: string,
    ): string => `#pragma DATA_SECTION(state, ".ext")\nstruct { int made, used; } state;
      void producer(void) { ${enter} state.made++; ${leave} }
      void consumer(void) { ${enter} state.used++; ${leave} }`;
    const [drop, send] = [
      'CACHE_invL2(&state, 8, CACHE_WAIT);',
      'CACHE_wbL2(&state, 8, CACHE_WAIT);',
    ];
    expect(await verdictsOn(source('', ''), PAIR)).toEqual(['error false-sharing']);
    expect(await verdictsOn(source(drop, send), PAIR)).toEqual(['error false-sharing']);
    expect(
      await verdictsOn(
        source(`while (!CSL_semAcquireDirect(1)); ${drop}`, `${send} CSL_semReleaseSemaphore(1);`),
        PAIR,
      ),
    ).toEqual([]);
  });

  it('finds two addresses of one memory', async () => {
    const source = (call: string): string => `${arrays('.msmc', 'm')} int sum;
      int main(void) { int i; volatile unsigned *mpax = (volatile unsigned *)0x08000018; int *alias = (int *)((unsigned)m - 0x0C000000 + 0xA0000000);
        mpax[0] = 0x00C0003F; mpax[1] = 0xA0000015; ${bump('m')} ${call} ${use('alias')} return sum; }`;
    expect(await verdictsOn(source(''), C66X)).toEqual(['error false-sharing']);
    expect(await verdictsOn(source('CACHE_wbL1d(m, 1024, CACHE_WAIT);'), C66X)).toEqual([]);
  });

  it('rejects a core or a function that does not exist', async () => {
    const source = 'void producer(void) {}';
    await expect(check(source, PAIR)).rejects.toThrow('"cores.1": "consumer" is not a function');
    await expect(
      check(source, { ...C66X, settings: { cores: { 8: 'producer' } } }),
    ).rejects.toThrow('has cores 0 to 7');
  });
});

describe('a buffer and a flag that one core hands to another', () => {
  const SOUND = {
    send: 'CACHE_wbL2(x, 1024, CACHE_WAIT);',
    announce: 'CACHE_wbL2((void *)&ready, 4, CACHE_WAIT);',
    late: '',
    look: 'CACHE_invL2((void *)&ready, 4, CACHE_WAIT);',
    refresh: 'CACHE_invL2(x, 1024, CACHE_WAIT);',
  };
  const source = (changes: Partial<typeof SOUND>): string => {
    const { send, announce, late, look, refresh } = { ...SOUND, ...changes };
    return `${arrays('.ext', 'x')}${scalar('ready', '.ext')} int sum;
      void producer(void) { int i, n = 0; for (;;) { ${fill('x')} ${send} ready = ++n; ${announce} ${late} } }
      void consumer(void) { int i, n = 0; for (;;) { while (ready == n) { ${look} } n++; ${refresh} ${use('x')} } }`;
  };

  it('is sound with all four operations', async () => {
    expect(await verdictsOn(source({}), PAIR)).toEqual([]);
  });

  it.each([
    ['the data is not written back', { send: '' }, 'missing-writeback'],
    [
      'the data is written back from L1D only',
      { send: 'CACHE_wbL1d(x, 1024, CACHE_WAIT);' },
      'missing-writeback',
    ],
    ['the flag is not written back', { announce: '' }, 'missing-writeback'],
    ['the data follows the flag', { send: '', late: SOUND.send }, 'missing-writeback'],
    ['the flag is polled in the cache', { look: '' }, 'missing-invalidate'],
    ['the data is read from the cache', { refresh: '' }, 'missing-invalidate'],
    [
      'a quarter of the data is invalidated',
      { refresh: 'CACHE_invL2(x, 256, CACHE_WAIT);' },
      'missing-invalidate',
    ],
  ])('fails where %s', async (_, changes, rule) => {
    expect(await verdictsOn(source(changes), PAIR)).toEqual([`error ${rule}`]);
  });

  it('needs nothing in uncached memory', async () => {
    const bare = source({ send: '', announce: '', look: '', refresh: '' });
    expect(
      await verdictsOn(bare, { target: 'c6678', settings: { ...PAIR.settings, cacheable: [] } }),
    ).toEqual([]);
  });

  it('lets a table that is made once be read again and again', async () => {
    const table = `${arrays('.ext', 'x')} int sum;
      int main(void) { int i;
        if (DNUM == 0) { ${fill('x')} ${SOUND.send} }
        for (;;) { barrier(); ${use('x')} } }`;
    expect(await verdictsOn(table, C66X)).toEqual([]);
    expect(await verdictsOn(table.replace(SOUND.send, ''), C66X)).toEqual([
      'error missing-writeback',
    ]);
  });
});

describe('a project for each core', () => {
  async function verdictsFor(root: string, bodies: Record<string, string>): Promise<string[]> {
    const files = Object.entries(bodies).flatMap(([folder, body]) => {
      const source = `#pragma DATA_SECTION(box, ".msmc")\nint box[64]; int main(void) { ${body} return 0; }`;
      return Object.entries(filesFor(source, C66X)).map(([name, text]) => [
        `${folder}/${name}`,
        text,
      ]);
    });
    const workspace = memoryWorkspace(Object.fromEntries(files));
    const project = discoverProject(workspace, `${MEMORY_ROOT}/${root}`, { target: 'c6678' });
    return coherenceOf(await new Checker().check(project, workspace)).map(
      ({ severity, rule }) => `${severity} ${rule}`,
    );
  }

  it('finds false sharing from either side', async () => {
    const bodies = { app_core0: 'box[0]++;', app_core1: 'box[1]++;' };
    expect(await verdictsFor('app_core0', bodies)).toEqual(['error false-sharing']);
    expect(await verdictsFor('app_core1', bodies)).toEqual(['error false-sharing']);
    expect(await verdictsFor('app_core0', { ...bodies, app_core1: 'box[32]++;' })).toEqual([]);
  });

  it('reports a missing write-back in the project that writes', async () => {
    const bodies = { core0: 'box[0]++;', core1: 'barrier(); return box[0];' };
    expect(await verdictsFor('core0', bodies)).toEqual(['error missing-writeback']);
    expect(await verdictsFor('core1', bodies)).toEqual([]);
  });

  it.each(['app_core#/main.c', 'core#.c'])('may be one of the programs %s', async (pattern) => {
    const sourceOf = (index: number): string =>
      `#pragma DATA_SECTION(box, ".msmc")\nint box[64]; int main(void) { box[${index}]++; }`;
    const [first, second] = ['0', '1'].map((core) => pattern.replace('#', core));
    const rulesWith = async (index: number): Promise<string[]> => {
      const script = filesFor('', C66X)['link.cmd'];
      const workspace = memoryWorkspace({
        ...{ 'stallscope.json': '{ "target": "c6678" }', 'link.cmd': script },
        ...{ [first]: sourceOf(0), [second]: sourceOf(index) },
      });
      const project = discoverProject(workspace, `${MEMORY_ROOT}/${second}`);
      return coherenceOf(await new Checker().check(project, workspace)).map(({ rule }) => rule);
    };
    expect(await rulesWith(1)).toEqual(['false-sharing']);
    expect(await rulesWith(32)).toEqual([]);
  });

  it('leaves projects alone that are only numbered', async () => {
    expect(await verdictsFor('lab0', { lab0: 'box[0]++;', lab1: 'box[1]++;' })).toEqual([]);
  });
});

it('sees the stores of an endless loop that calls nothing', async () => {
  const source = `#pragma DATA_SECTION(counts, ".msmc")\nint counts[2];
    void left(void) { for (;;) counts[0]++; }
    void right(void) { for (;;) counts[1]++; }`;
  const settings = { cores: { 0: 'left', 1: 'right' } };
  expect(await verdictsOn(source, { ...C66X, settings })).toEqual(['error false-sharing']);
});
