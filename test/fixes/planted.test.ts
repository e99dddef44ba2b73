import { describe, expect, it } from 'vitest';
import { totalsOf } from '../../server/src/fixes/trial';
import { verdicts } from '../support/project';
import { PLANTED_CASES } from './planted-cases';
import { HAS_GCC, optimised, outputOnHost } from './support';

describe.each(PLANTED_CASES)('$name', ({ files, settings, rule, leastSaved = 0.9 }) => {
  it('loses its avoidable stalls, prints the same, and is then left alone', async () => {
    const { before, after, files: fixed } = await optimised(files, { settings });

    expect(before.findings.map((finding) => finding.rule)).toContain(rule);
    const avoidable = before.findings.reduce(
      (sum, { stalls }) => sum + (stalls?.avoidable ?? 0),
      0,
    );
    const saved =
      totalsOf(before.analysis, 'first').stalls - totalsOf(after.analysis, 'first').stalls;
    expect(saved).toBeGreaterThanOrEqual(leastSaved * avoidable);
    expect(verdicts(after)).toEqual([]);
    expect(after.optimise().edits).toEqual([]);
    if (HAS_GCC) expect(outputOnHost(fixed)).toBe(outputOnHost(files));
  });
});
