import { c6678Script, type Files } from '../support/project';

const FUNCTIONS_PER_FILE = 40;

/** A project of about this many lines: files of filters, each called from its file's stage. */
export function generatedProject(lines: number): Files {
  const count = Math.ceil(lines / moduleText(0).split('\n').length);
  const modules = Array.from({ length: count }, (_, index) => index);
  return {
    'stallscope.json': JSON.stringify({ target: 'c6678' }),
    'link.cmd': c6678Script()
      .replace('.text > L2SRAM', '.text > MSMCSRAM')
      .replace('.far > L2SRAM', '.far > MSMCSRAM'),
    'stages.h': `#define LENGTH 256
typedef struct { const short *taps; int count; int shift; } Filter;
${modules.map((index) => `void stage${index}(void);`).join('\n')}\n`,
    'main.c': `#include "stages.h"
int main(void)
{
${modules.map((index) => `    stage${index}();`).join('\n')}
    return 0;
}\n`,
    ...Object.fromEntries(modules.map((index) => [`stage${index}.c`, moduleText(index)])),
  };
}

function moduleText(index: number): string {
  const names = Array.from({ length: FUNCTIONS_PER_FILE }, (_, k) => `filter${k}`);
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
