/** The kernels that TI measured, as plain C. `word` is what the arrays are aligned to, in bytes. */

function promises(word: number, pointers: string[]): string {
  const aligned = pointers.map((pointer) => `_nassert((int)${pointer} % ${word} == 0);`);
  return `${aligned.join('\n    ')}\n    #pragma MUST_ITERATE(16, , ${word / 2})`;
}

export function dot(word: number, name = 'dot'): string {
  return `int ${name}(const short *restrict x, const short *restrict h, int n)
{
    int i, total = 0;
    ${promises(word, ['x', 'h'])}
    for (i = 0; i < n; i++)
        total += x[i] * h[i];
    return total;
}
`;
}

export function weightedDot(word: number): string {
  return `int wdot(const short *restrict w, const short *restrict x, const short *restrict h, int n)
{
    int i, total = 0;
    ${promises(word, ['w', 'x', 'h'])}
    for (i = 0; i < n; i++)
        total += w[i] * x[i] * h[i];
    return total;
}
`;
}

export function addConstant(word: number, name: string): string {
  return `void ${name}(const short *restrict x, short c, short *restrict y, int n)
{
    int i;
    ${promises(word, ['x', 'y'])}
    for (i = 0; i < n; i++)
        y[i] = x[i] + c;
}
`;
}

/** Reads one byte of every 64-byte line, two lines at a time and in different banks. */
export const TOUCH = `int touch(const void *array, int bytes)
{
    const char *p = array;
    int i, total = 0;
    for (i = 0; i < bytes; i += 128)
        total += p[i] + p[i + 68];
    return total;
}
`;

/** DSPLIB, which the pipeline knows by name. */
export const LIBRARY = `
void DSP_fir_r8(const short *x, const short *h, short *r, int nh, int nr);
void DSP_fir_r4(const short *x, const short *h, short *r, int nh, int nr);
void DSP_fft16x16r(int n, short *x, const short *w, const unsigned char *table, short *y,
                   int radix, int offset, int most);
`;
