/** Three float arrays read in step. At 4,096 elements each is one way of a 32 KB L1D. */
export function threeStreams(length = 4096, declarations = defaultDeclarations): string {
  return `#define N ${length}
${declarations}
float result;
int main(void)
{
    float sum = 0;
    int i;
    for (i = 0; i < N; i++)
        sum += w[i] * x[i] * h[i];
    result = sum;
    return 0;
}
`;
}

const defaultDeclarations = 'float w[N];\nfloat x[N];\nfloat h[N];';

/** Sums a matrix column by column. `extra` goes at the end of main. */
export function columnWalk(rows: number, columns: number, extra = ''): string {
  return `int m[${rows}][${columns}];
int result;
int main(void)
{
    int r, c, sum = 0;
    for (c = 0; c < ${columns}; c++)
        for (r = 0; r < ${rows}; r++)
            sum += m[r][c];
    result = sum;
    ${extra}
    return 0;
}
`;
}

/** Declarations that keep their order, in one section. */
export function inSection(section: string, declarations: string[]): string {
  return declarations
    .map((declaration) => {
      const name = /(\w+)\[/.exec(declaration)?.[1];
      return `#pragma DATA_SECTION(${name}, "${section}")\n${declaration};`;
    })
    .join('\n');
}
