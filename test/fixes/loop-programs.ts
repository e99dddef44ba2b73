import { longFunction } from './support';

/** Fills three matrices, runs `nest`, and prints a checksum of all that it could change. */
export function matrixProgram(
  nest: string,
  { type = 'float', size = 200, functions = '' } = {},
): string {
  return `#include <stdio.h>
#define N ${size}
${type} a[N][N], b[N][N], c[N][N], v[N];
${functions}
int main(void)
{
    int i, j, k = 0;
    ${type} sum = 0, t = 0;
    double check = 0;
    for (i = 0; i < N; i++)
        for (j = 0; j < N; j++) {
            a[i][j] = (i * 7 + j * 3) % 13 / (${type})3;
            b[i][j] = (i + j * 5) % 11 / (${type})7;
        }
    ${nest.replaceAll('\n', '\n    ')}
    for (i = 0; i < N; i++)
        for (j = 0; j < N; j++)
            check = check * 0.999 + a[i][j] + 2 * b[i][j] + 3 * c[i][j] + v[i];
    printf("%.17g %d\\n", check + t, k * 0);
    return 0;
}
`;
}

/** A walk down the columns of matrices with too many rows for L1D. */
export function downColumns(body: string, from = 0, to = 'N'): string {
  return `for (j = ${from}; j < ${to}; j++)\n    for (i = ${from}; i < ${to}; i++)\n        ${body}`;
}

/** Two stages that each fill most of a 4 KB L1P, called for each sample. */
export function twoStages(body: string): string {
  return `#include <stdio.h>
unsigned in[64], between[64], out[64], last;
${longFunction('first', 70)}
${longFunction('second', 70)}
void stage(const unsigned *from, unsigned *to) { *to = second(*from); }
int main(void)
{
    int i;
    for (i = 0; i < 64; i++)
        in[i] = i;
    for (i = 1; i < 63; i++) {
        ${body.replaceAll('\n', '\n        ')}
    }
    printf("%u %u\\n", out[5], out[62]);
    return 0;
}
`;
}
