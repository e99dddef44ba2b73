import { describe, expect, it } from 'vitest';
import type { MeasurementFile } from '../../project/settings';
import { readCount } from './numbers';
import { readCapture } from './read-capture';

const read = (text: string, options: Partial<MeasurementFile> = {}) =>
  readCapture(text, { file: 'x', ...options });
const totals = (text: string, options?: Partial<MeasurementFile>) =>
  read(text, options).readings.map(({ function: name, memory, metric, value }) => [
    name ?? memory,
    metric,
    value,
  ]);

describe('a count', () => {
  it.each([
    ['1,234,567', '.', 1234567],
    ['12,345', '.', 12345],
    ['12.345', ',', 12345],
    ['1.234,5', ',', 1234.5],
    ['1,234.567', '.', 1234.567],
    ['12\u202f345', ',', 12345],
    ["12'345", '.', 12345],
    ['12,34,567', '.', 1234567],
    ['1,23457E+06', ',', 1234570],
    ['0.125', '.', 0.125],
    ['１２３', '.', 123],
    ['0x40', '.', 64],
  ] as const)('%s, where the decimal sign is "%s", is %d', (written, sign, value) => {
    expect(readCount(written, sign)).toBe(value);
  });

  it.each(['12.345', '-4', '#N/A', '1,2,3', '1e999'])('%s is refused', (written) => {
    expect(() => readCount(written, '.')).toThrow(written);
  });
});

describe('plain CSV', () => {
  it.each([
    ['commas', 'function,metric,value\nfir,stalls,12345\n'],
    [
      'a title, semicolons and padding',
      'Run 3;;\r\n;;\r\nFunction;Metric;Value;\r\nfir ; Stall cycles ;12.345;\r\n;;;\r\n',
    ],
    ['a separator line and quotes', 'sep=,\n"function","metric","value"\n"fir","stalls","12,345"'],
    [
      'tabs, other columns and old line ends',
      'value\tnote\tmetric\tfunction\r12345\tok\tSTALLS\tfir\r',
    ],
    ['a repeated header', 'function,metric,value\nfunction,metric,value\nfir,stalls,12345\n'],
  ])('is read with %s', (_, text) => {
    expect(totals(text)).toEqual([['fir', 'stalls', 12345]]);
    expect(read(text).rejected).toEqual([]);
  });

  it('loses only the bad rows, and gives their lines', () => {
    const { readings, rejected } = read(
      'Title\nfunction,metric,value\n\nf,watts,1\nf,cycles,n/a\nf,cycles,7\n',
    );
    expect(readings.map(({ row }) => row)).toEqual([6]);
    expect(rejected).toEqual([
      { row: 4, reason: expect.stringContaining('"watts" is none of the metrics') },
      { row: 5, reason: '"n/a" is not a count' },
    ]);
  });

  it("tells a remark from a spreadsheet's error", () => {
    const { rejected } = read('value,metric\n# second run\n#N/A,cycles\n');
    expect(rejected).toEqual([{ row: 3, reason: '"#N/A" is not a count' }]);
  });

  it.each([
    ['', 'it is empty'],
    ['a,b\n1,2\n', 'no header is known'],
    ['function,metric\nf,cycles\n', 'it needs the columns'],
    ['function,metric,value\n"f,cycles,1\n', 'line 2: quote not closed'],
    ['PK\x03\x04', 'it is a workbook'],
  ])('refuses %j', (text, cause) => {
    expect(() => read(text)).toThrow(cause);
  });
});

describe('a core trace', () => {
  const TRACE = `Program Address:uinteger:hex,Delta Cycles:ulong:dec,Trace Status:string,Function:string
,,"Start of trace"
0x00801000,1,,fir
0x00801004,,,fir
0x00801000,9,"Pipeline stall",fir,
`;

  it('gives cycles and stalls, and passes over parallel instructions', () => {
    expect(totals(TRACE)).toEqual([
      ['fir', 'cycles', 10],
      ['fir', 'stalls', 9],
    ]);
  });

  it('is partial after an overflow', () => {
    expect(read(`${TRACE},,FIFO overflow\n`).readings[0].partial).toBe(
      'the trace lost data at line 6',
    );
  });

  it('counts memory events, and the cycles of stall events, under the names given', () => {
    const text =
      'Function,Ticks,Memory Event binary:ubyte:hex,Stall Cycle Data binary:ubyte:hex\nf,1,0x5,\nf,7,0x1,0x2\n';
    const options = { events: ['l1d.readMisses', 'stalls.l1p'], columns: { deltaCycles: 'Ticks' } };
    expect(totals(text, options)).toEqual([
      ['f', 'cycles', 8],
      ['f', 'l1d.readMisses', 2],
      ['f', 'Event 3', 1],
      ['f', 'stalls.l1p', 7],
    ]);
  });
});

it("sums a CP tracer's windows, and ignores software messages", () => {
  const text = `Time,Module,Domain,Class,Data
1,CPT,DDR,Throughput Counter0,0x1900
1,CPT,DDR,Total Granted Counter,200
2,App,Log,Text,hello
3,CPT,DDR,Throughput Counter0,1600
`;
  expect(totals(text)).toEqual([
    ['DDR', 'Bytes (counter 0)', 8000],
    ['DDR', 'Accesses granted', 200],
  ]);
  expect(read(text).rejected).toEqual([]);
  expect(read(text).notes[0]).toBe('DDR, for each access: 40.0 bytes.');
});

describe('aetdata.txt', () => {
  const kernel = (...cores: number[][]) =>
    `${cores.map((values) => `${values.join('\n')}\n~~~~End Core\n`).join('')}fir\n---End Kernel\n`;

  it('takes stalls from the second counter, and adds the two sides of the core', () => {
    const text =
      kernel([1, 13, -1, 0, 0, 0, 500]) + kernel([2, 8, 9, 0, 0, 30, 10], [2, 8, 9, 0, 1, 50, 30]);
    expect(totals(text)).toEqual([
      ['fir', 'stalls.writeBuffer', 500],
      ['fir', 'l1d.toL2Sram', 40 + 20],
    ]);
  });

  it('marks one side alone, and stalls above a threshold, as partial', () => {
    const { readings } = read(kernel([1, 0, -1, 8, 0, 0, 5]) + kernel([2, 10, -1, 0, 0, 30, 0]));
    expect(readings.map(({ partial }) => partial)).toEqual([
      'stalls of up to 8 cycles were not counted',
      'memory events not counted: 11',
    ]);
  });

  it('lists a record that was cut off', () => {
    expect(read(`${kernel([1, 0, -1, 0, 0, 0, 5])}1\n0\n`).rejected).toEqual([
      { row: 11, reason: 'no kernel is named after it' },
    ]);
  });
});
