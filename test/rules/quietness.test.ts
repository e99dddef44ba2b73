import { describe, expect, it } from 'vitest';
import { inSection, threeStreams } from '../support/kernels';
import { c6678Script, checkProject, checkSource, verdicts } from '../support/project';

const SOURCE = { schedule: 'source' } as const;
const THRASHING = ['warning l1d-thrashing'];

describe('thresholds', () => {
  it('passes over a conflict that costs under 200 cycles', async () => {
    const brief = threeStreams().replace('i < N', 'i < 6');
    expect(verdicts(await checkSource(brief, SOURCE))).toEqual([]);
  });

  it('passes over a conflict that is under 5% of its loop', async () => {
    const busy = threeStreams()
      .replace('int i;', 'int i, k;')
      .replace(
        'sum += w[i] * x[i] * h[i];',
        '{ sum += w[i] * x[i] * h[i]; for (k = 0; k < 2000; k++) sum *= sum; }',
      );
    expect(verdicts(await checkSource(busy, SOURCE))).toEqual([]);
  });
});

describe('one cause', () => {
  it('gives one finding for two loops over the same colliding arrays', async () => {
    const twice = threeStreams().replace(
      'result = sum;',
      'for (i = 0; i < N / 2; i++) sum += w[i] + x[i] + h[i];\nresult = sum;',
    );
    const check = await checkSource(twice, SOURCE);
    expect(verdicts(check)).toEqual(THRASHING);
    expect(check.findings[0].related).toHaveLength(4);
  });
});

describe('guesses', () => {
  it('demotes a finding whose trip count is unknown', async () => {
    const source = threeStreams()
      .replace('i < N', 'i < n')
      .replace('int i;', 'extern int length(void); int i, n = length();');
    expect(verdicts(await checkSource(source, SOURCE))).toEqual(['information l1d-thrashing']);
  });

  it('keeps the warning where the user states the trip count', async () => {
    const source = threeStreams()
      .replace('i < N', 'i < n')
      .replace(
        'int i;',
        'extern int length(void); int i, n = length();\n// stallscope-assume n = 4096\n',
      );
    expect(verdicts(await checkSource(source, SOURCE))).toEqual(THRASHING);
  });

  it('says nothing of conflicts between assumed buffers', async () => {
    const source = `float f(float *a, float *b, float *c, float *d)
      { int i; float s = 0; for (i = 0; i < 4096; i++) s += a[i] * b[i] + c[i] * d[i]; return s; }`;
    const check = await checkSource(source);
    expect(verdicts(check)).toEqual([]);
    expect(check.report().loops).toMatchObject([{ confidence: 'assumed' }]);
  });

  it('does not warn where the distance between sections is unknown', async () => {
    const declarations = ['w', 'x', 'h']
      .map((name) => inSection(`.${name}`, [`float ${name}[N]`]))
      .join('\n');
    const rules = 'GROUP { .x .h } > MSMCSRAM\nGROUP { .code: { *(.text) } .w } > L2SRAM';
    const files = {
      'main.c': threeStreams(4096, declarations),
      'link.cmd': c6678Script(rules).replace('.text > L2SRAM', ''),
    };
    const check = await checkProject(files, SOURCE);
    expect(verdicts(check)).not.toContain('warning l1d-thrashing');
    expect(check.report().loops[0].assumptions.join()).toContain('depend on the link');
  });
});

describe('silencing', () => {
  it.each([
    ['// stallscope-ignore l1d-thrashing', []],
    ['/* stallscope-ignore */', []],
    ['// stallscope-ignore l1d-capacity', THRASHING],
  ])('reads %s before the loop', async (comment, expected) => {
    const source = threeStreams().replace('    for', `    ${comment}\n    for`);
    expect(verdicts(await checkSource(source, SOURCE))).toEqual(expected);
  });

  it('reads a comment before a colliding declaration', async () => {
    const source = threeStreams().replace('float x', '// stallscope-ignore l1d-thrashing\nfloat x');
    expect(verdicts(await checkSource(source, SOURCE))).toEqual([]);
  });

  it.each([
    ['off', []],
    ['error', ['error l1d-thrashing']],
  ] as const)('follows the setting %s', async (level, expected) => {
    const settings = { rules: { 'l1d-thrashing': level } };
    expect(verdicts(await checkSource(threeStreams(), { ...SOURCE, settings }))).toEqual(expected);
  });

  it('refuses a setting for a rule that does not exist', async () => {
    const settings = { rules: { 'l1d-trashing': 'off' } } as const;
    await expect(checkSource(threeStreams(), { settings })).rejects.toThrow(
      '"l1d-trashing" is not a rule',
    );
  });
});
