import { describe, expect, it } from 'vitest';
import { columnWalk, inSection, threeStreams } from '../support/kernels';
import { checkSource, verdicts } from '../support/project';

const SOURCE = { schedule: 'source' } as const;

describe('l1d-thrashing', () => {
  it('names three arrays that share sets, with their declarations', async () => {
    const check = await checkSource(threeStreams(), SOURCE);
    const [finding, ...others] = check.report().diagnostics;

    expect(others).toEqual([]);
    expect(finding).toMatchObject({ rule: 'l1d-thrashing', severity: 'warning', line: 10 });
    expect(finding.symbols.toSorted()).toEqual(['h', 'w', 'x']);
    expect(finding.related.map(({ line }) => line).toSorted()).toEqual([2, 3, 4]);
    expect(finding.message).toContain(
      'lie 16 KB apart, so they share L1D sets, and a set holds 2 lines',
    );
    // Every one of 3 × 4,096 reads misses; 48 KB are 768 lines.
    expect(finding.message).toContain('12,288 read misses where 768 would do');
  });

  it('is one finding under the compiler’s schedule too', async () => {
    expect(verdicts(await checkSource(threeStreams()))).toEqual(['warning l1d-thrashing']);
  });

  it('is silent where the arrays are not a way apart', async () => {
    expect(verdicts(await checkSource(threeStreams(4096 + 34)))).toEqual([]);
  });

  it('finds a column walk whose stride reaches few sets', async () => {
    const check = await checkSource(columnWalk(128, 256), SOURCE);
    expect(verdicts(check)).toEqual(['warning l1d-thrashing']);
    // 16 KB of one way over a step of 1 KB.
    expect(check.findings[0].message).toContain('steps of 1 KB, which reach only 16 of the 256');
  });

  it('is silent on the same walk with padded rows', async () => {
    expect(verdicts(await checkSource(columnWalk(128, 256 + 16), SOURCE))).toEqual([]);
  });

  it('finds a column that has more lines than the cache', async () => {
    const check = await checkSource(columnWalk(1000, 48), SOURCE);
    expect(verdicts(check)).toEqual(['warning l1d-thrashing']);
    expect(check.findings[0].message).toContain('Interchange or block');
  });
});

describe('l1d-conflict', () => {
  const repeatedSums = (gapElements: number): string => `
${inSection('.far:all', ['int a[1024]', `int gap1[${gapElements}]`, 'int b[1024]', `int gap2[${gapElements}]`, 'int c[1024]'])}
int result;
static int sum(const int *p) { int i, s = 0; for (i = 0; i < 1024; i++) s += p[i]; return s; }
int main(void) { int pass; for (pass = 0; pass < 20; pass++) result += sum(a) + sum(b) + sum(c); return 0; }`;

  it('finds 12 KB that evict each other between passes', async () => {
    const check = await checkSource(repeatedSums(3072), SOURCE);
    expect(verdicts(check)).toEqual(['warning l1d-conflict']);
    // 20 passes over 192 lines.
    expect(check.findings[0].message).toContain('3,840 read misses where 192 would do');
  });

  it('is silent where they lie together', async () => {
    expect(verdicts(await checkSource(repeatedSums(2), SOURCE))).toEqual([]);
  });
});

describe('l1d-capacity', () => {
  const passesOver = (length: number): string => `
int table[${length}];
int result;
int main(void)
{
    int pass, i, sum = 0;
    for (pass = 0; pass < 8; pass++)
        for (i = 0; i < ${length}; i++) sum += table[i];
    result = sum;
    return 0;
}`;

  it('finds 64 KB that are read again and again', async () => {
    const check = await checkSource(passesOver(16384));
    expect(verdicts(check)).toEqual(['warning l1d-capacity']);
    expect(check.findings[0].message).toContain('table (64 KB)');
    expect(check.findings[0].message).toContain('8,192 read misses where 1,024 would do');
  });

  it('is silent on 16 KB', async () => {
    expect(verdicts(await checkSource(passesOver(4096)))).toEqual([]);
  });
});

describe('l1d-bank-conflict', () => {
  const comparison = (gapBytes: number): string => `
${inSection('.far:all', ['long long a[512]', `char gap[${gapBytes}]`, 'long long b[512]'])}
long long result;
int main(void)
{
    int pass, i;
    for (pass = 0; pass < 16; pass++) {
        long long sum = 0;
        for (i = 0; i < 512; i++) sum |= a[i] ^ b[i];
        result = sum;
    }
    return 0;
}`;

  it('finds two streams that start in one bank', async () => {
    const check = await checkSource(comparison(32));
    expect(verdicts(check)).toEqual(['warning l1d-bank-conflict']);
  });

  it('is silent where they start half the banks apart', async () => {
    expect(verdicts(await checkSource(comparison(16)))).toEqual([]);
  });
});
