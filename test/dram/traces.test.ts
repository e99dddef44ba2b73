import { describe, expect, test } from 'vitest';
import { dramSystem } from '#simcore/dram/system';
import { TraceReader } from '#simcore/dram/trace/reader';
import { exportFormats, traceLines } from '#simcore/dram/trace/writer';
import { InputError } from '../../server/src/project/errors';
import { compareOnTraces, replayTraces, type Trace } from '../../server/src/service/dram/replay';
import { audited, chunksOf, columnsOf, KB, read, repeat, write } from './helpers';

function trace(text: string, name = 't.trace'): Trace {
  return { name, open: () => chunksOf(text) };
}

async function recordsOf(text: string, chunkSize: number, name = 't'): Promise<object[]> {
  const reader = await TraceReader.open(name, chunksOf(text, chunkSize));
  const records: object[] = [];
  do {
    while (reader.next()) records.push({ ...reader.record, format: reader.format });
  } while (await reader.refill());
  return records;
}

describe('formats', () => {
  test.each([
    [
      '\uFEFF# a comment\r\n\r\n31:\tread\t0x400140\r\n33: (128) WRITE 0x40ab80 0x1234abcd # late',
      [{ ...read(0x400140, 31), format: 'dramsys' }, write(0x40ab80, 33, 128)],
    ],
    [
      '0x2000D5C0 READ  30\n1FF96FC0 WRITE 160\n0x40 P_MEM_WR 170\n',
      [{ ...read(0x2000d5c0, 30), format: 'dramsim3' }, write(0x1ff96fc0, 160), write(0x40, 170)],
    ],
    [
      '0x12345680 R\n0x4cbd56c0 W\n',
      [{ ...read(0x12345680), format: 'ramulator' }, write(0x4cbd56c0)],
    ],
    [
      '3 20734016\n1 140734746854976 20846400\n',
      [
        { ...read(20734016, 3), writeBack: -1, format: 'ramulator-cpu' },
        { ...read(140734746854976, 1), writeBack: 20846400 },
      ],
    ],
    [
      '<13300116157764414>\n3,r,8,1190cf3f0\n9,w,16,ffffffff81000040\n',
      [
        { timestamp: 13300116157764414, format: 'cpu' },
        read(0x1190cf3f0, 3, 8),
        write(0xffff81000040, 9, 16),
      ],
    ],
  ])('%j, in chunks of any size', async (text, expected) => {
    for (const size of [1, 7, 1000]) expect(await recordsOf(text, size)).toMatchObject(expected);
  });

  test('a .rstl file counts from the request before', async () => {
    const text = '100: read 0x0\n100: read 0x40\n';
    expect((await replayTraces([trace(text, 'a.stl')])).completionCycle).toBe(100 + 23 + 4);
    expect((await replayTraces([trace(text, 'a.rstl.gz')])).completionCycle).toBe(200 + 14);
  });

  test("Ramulator's CPU trace paces itself by instructions, and writes back", async () => {
    // 150 instructions at 1 GHz are 100 clocks of DDR3-1333.
    const run = await audited(dramSystem('ddr3-1333'), ['150 0\n150 64 128\n']);
    expect(columnsOf(run).map(({ command, time }) => [command, time])).toEqual([
      ['RD', 110],
      ['RD', 201],
      ['WR', 209],
    ]);
  });

  test.each(exportFormats)('what is written as %s replays as the requests do', async (format) => {
    const gap = format === 'ramulator' ? 0 : 50;
    const requests = repeat(50, (i) =>
      (i % 3 ? read : write)(0x80000000 + i * 40 * KB, i * gap, 64),
    );
    const text = [...traceLines(requests, format, 64)].join('');
    const exported = await replayTraces([trace(text)], { traceFormat: format });
    expect(await audited(dramSystem('ddr3-1333'), [requests])).toMatchObject(exported);
  });

  test('a written request is split into its bursts', () => {
    expect([...traceLines([write(0x60, 7, 64)], 'dramsim3', 64)]).toEqual([
      '0x40 WRITE 7\n',
      '0x80 WRITE 7\n',
    ]);
  });
});

describe('faulty input', () => {
  test.each([
    ['0: read 0x0\n\n# c\n1: raed 0x40\n', 'line 4: expected read or write, found "raed"'],
    ['0: read 0x0\n1: read 0x4g\n', 'line 2: expected a hexadecimal address, found "0x4g"'],
    ['0: read 0x0\n1: read', 'line 2: expected a hexadecimal address, but the line ends'],
    ['0 read 0x0', 'line 1: expected ":", found "read"'],
    ['0: read 0x0\n-1: read 0x0', 'line 2: expected a cycle number, found "-1:"'],
    ['0: read 0x0\n1 read 0x0', 'line 2: expected ":", found "read"'],
    ['0: read 0x0 twice', 'line 1: expected the end of the line, found "twice"'],
    ['0: (0) read 0x0', 'line 1: a size must be from 1 to 1048576 bytes, not 0'],
    ['99999999999999999999: read 0x0', 'line 1: expected a cycle number of at most'],
    ['0x11112222333344445 R', 'line 1: expected an address of at most 64 bits'],
    ['0x0 READ 1\n0x40 READ', 'line 2: expected a cycle number, but the line ends'],
    ['1,r,8,40\n1,x,8,40', 'line 2: expected r or w, found "x"'],
    ['int main(void)\n', 'line 1: "int main(void)" is in no known trace format'],
    ['\u001b[2J\n', 'line 1: "\uFFFD[2J" is in no known'],
    [`0: read 0x0\n${'x'.repeat(100_000)}`, 'line 2: the line is longer than'],
  ])('case %# gets its line and cause', async (text, message) => {
    const failure = replayTraces([trace(text)]);
    await expect(failure).rejects.toThrow(InputError);
    await expect(failure).rejects.toThrow(`t.trace: ${message}`);
  });

  test('times too large to count are refused', async () => {
    const long = trace('1000000000000000: read 0x0\n'.repeat(9), 'long.rstl');
    await expect(replayTraces([long])).rejects.toThrow('long.rstl: the replay passes the limit');
    const slow = replayTraces([trace('1,r,8,40')], { cyclesPerInstruction: 1e308 });
    await expect(slow).rejects.toThrow('check the CPI');
  });

  test('CPU and memory traces do not mix', async () => {
    const traces = [trace('1,r,8,40', 'a'), trace('0x0 R', 'b')];
    await expect(replayTraces(traces)).rejects.toThrow('a is a CPU trace and b a memory trace');
  });

  test('a trace without requests takes no time', async () => {
    const report = await replayTraces([trace('# nothing\n')]);
    expect(report).toMatchObject({
      requests: 0,
      completionCycle: 0,
      avgReadLatency: 0,
      rowHits: 0,
    });
  });

  test('a trace is closed after a fault', async () => {
    let closed = false;
    async function* open(): AsyncIterable<string> {
      try {
        for (;;) yield '0: read 0x0\nbroken\n';
      } finally {
        closed = true;
      }
    }
    await expect(compareOnTraces([{ name: 'endless', open }])).rejects.toThrow('line 2');
    expect(closed).toBe(true);
  });
});

describe('CPU traces', () => {
  const system = dramSystem('ddr3-1333');
  const load = (address: number, instructions = 0): string =>
    `${instructions},r,8,${address.toString(16)}\n`;

  test('three instructions at a CPI of 10 and 1 GHz take 30 ns', async () => {
    const { schedule } = await audited(system, ['3,r,8,1190cf3f0'], { cyclesPerInstruction: 10 });
    expect(schedule[0].time).toBe(30 / 1.5 + 1);
  });

  test('two misses to one line make one fetch, even from two threads', async () => {
    const run = await audited(system, [load(0) + load(8), load(16)]);
    expect(run).toMatchObject({ requests: 1, caches: { accesses: 3, l1Misses: 2, l2Misses: 1 } });
  });

  test('an access across a line boundary fetches both lines', async () => {
    expect(await audited(system, [load(60)])).toMatchObject({
      requests: 2,
      caches: { accesses: 1 },
    });
  });

  test('a fifth line stalls until the first is back', async () => {
    const run = await audited(system, [repeat(5, (i) => load(i * 8 * KB)).join('')]);
    const activates = run.schedule
      .filter(({ command }) => command === 'ACT')
      .map(({ time }) => time);
    expect(activates[3]).toBeLessThan(23);
    expect(activates[4]).toBeGreaterThan(23);
    const limited = await audited(system, [
      repeat(5, (i) => load(i * 64)).join('') + load(8 * KB, 150),
    ]);
    // The fifth enters at 23, when the first is back; 100 clocks of computing follow.
    expect(limited.completionCycle).toBe(23 + 100 + 23);
  });

  test('dirty lines reach DRAM once they leave the L2', async () => {
    const lines = (512 * KB) / 64;
    const run = await audited(system, [
      repeat(lines, (i) => `1,w,8,${(64 * i).toString(16)}\n`).join(''),
    ]);
    expect(run.reads).toBe(lines);
    // The L2 holds half of them, and up to one L1-full more may still be dirty above it.
    expect(run.writes).toBeLessThanOrEqual(lines / 2);
    expect(run.writes).toBeGreaterThanOrEqual(lines / 2 - (32 * KB) / 64);
  });

  test('a thread with a later timestamp waits for the earlier one', async () => {
    const late = `<200>\n${load(8 * KB)}`;
    const early = `<100>\n${load(0, 1500)}<300>\n${load(16 * KB, 1500)}`;
    for (const traces of [
      [late, early],
      [early, late],
    ]) {
      const columns = columnsOf(await audited(system, traces));
      expect(columns.map(({ bank }) => bank)).toEqual([0, 1, 2]);
    }
  });
});
