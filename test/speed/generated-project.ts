import { c6678Script, type Files } from '../support/project';

interface Shape {
  functionsPerFile: number;
  /** Without the calls, the stage of each file is an entry of its own. */
  mainCallsStages: boolean;
  /** Peripherals in the header that every file includes, at 25 lines each. */
  peripherals: number;
  /** Whether one more file has a loop whose arrays thrash, so that a fix is searched and proven. */
  hasFault: boolean;
}

const USUAL: Shape = {
  functionsPerFile: 40,
  mainCallsStages: true,
  peripherals: 0,
  hasFault: false,
};

export const SHAPES = {
  'one-main': USUAL,
  'many-entries': { ...USUAL, mainCallsStages: false },
  'many-files': { ...USUAL, functionsPerFile: 8 },
  'big-header': { ...USUAL, peripherals: 400 },
  'with-fault': { ...USUAL, hasFault: true },
} satisfies Record<string, Shape>;

export type ShapeName = keyof typeof SHAPES;

const FAULT = `float w[4096], x[4096], h[4096];
volatile float level;
void weigh(void)
{
    float sum = 0;
    int i;
    for (i = 0; i < 4096; i++) sum += w[i] * x[i] * h[i];
    level = sum;
}\n`;

/** A project of about this many lines: files of filters, each called from its file's stage. */
export function generatedProject(lines: number, shapeName: ShapeName = 'one-main'): Files {
  const shape: Shape = SHAPES[shapeName];
  const modules = numbers(Math.ceil(lines / moduleText(0, shape).split('\n').length));
  const calls = [
    ...(shape.mainCallsStages ? modules.map((index) => `stage${index}`) : []),
    ...(shape.hasFault ? ['weigh'] : []),
  ];
  return {
    'stallscope.json': JSON.stringify({ target: 'c6678' }),
    'link.cmd': c6678Script()
      .replace('.text > L2SRAM', '.text > MSMCSRAM')
      .replace('.far > L2SRAM', '.far > MSMCSRAM'),
    'stages.h': `#define LENGTH 256
typedef struct { const short *taps; int count; int shift; } Filter;
${numbers(shape.peripherals).map(peripheralText).join('\n')}
void weigh(void);
${modules.map((index) => `void stage${index}(void);`).join('\n')}\n`,
    'main.c': `#include "stages.h"
int main(void)
{
${calls.map((name) => `    ${name}();`).join('\n')}
    return 0;
}\n`,
    ...(shape.hasFault ? { 'weigh.c': FAULT } : {}),
    ...Object.fromEntries(modules.map((index) => [`stage${index}.c`, moduleText(index, shape)])),
  };
}

function numbers(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** As in a chip support library: a register overlay, masks, a prototype and an inline function. */
function peripheralText(index: number): string {
  const registers = numbers(8);
  return `typedef struct {
${registers.map((at) => `    volatile unsigned int CONTROL_REGISTER_${at};`).join('\n')}
} Peripheral${index}Registers;
${registers.map((at) => `#define PERIPHERAL${index}_FIELD${at}_MASK (0xFu << ${4 * at})`).join('\n')}
extern Peripheral${index}Registers *peripheral${index}_registers;
int peripheral${index}_configure(Peripheral${index}Registers *registers, unsigned int mode);
static inline void peripheral${index}_enable(Peripheral${index}Registers *registers)
{
    registers->CONTROL_REGISTER_0 |= PERIPHERAL${index}_FIELD0_MASK;
}
`;
}

function moduleText(index: number, { functionsPerFile }: Shape): string {
  const names = numbers(functionsPerFile).map((k) => `filter_one_block${k}`);
  return `#include "stages.h"
static short in[LENGTH + 64], out[LENGTH], taps[64];
${names.map(filterText).join('\n')}
void stage${index}(void)
{
    Filter filter = { taps, 8, 15 };
${names.map((name) => `    ${name}(&filter, in, out, 16);`).join('\n')}
}
`;
}

function filterText(name: string, index: number): string {
  return `
/* Filters a block, and returns its peak. */
static int ${name}(const Filter *filter, const short *x, short *y, int length)
{
    int n, k;
    int peak = 0;

    if (length <= 0 || length > LENGTH) {
        return -1;
    }
    for (n = 0; n < length; n++) {
        int sum = ${index};
        for (k = 0; k < filter->count; k++) {
            sum += filter->taps[k] * x[n + k + ${index}];
        }
        sum >>= filter->shift;
        if (sum > peak) {
            peak = sum;
        }
        y[n] = (short)sum;
    }
    return peak;
}`;
}
