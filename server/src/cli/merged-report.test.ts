import { expect, it } from 'vitest';
import type { Report, ReportedDiagnostic } from '../service/report';
import { mergedReport, type ProgramReport } from './merged-report';

function finding(line: number, bytes: number): ReportedDiagnostic {
  return {
    ...{ rule: 'missing-invalidate', severity: 'warning', message: 'A read may get old bytes.' },
    ...{ file: 'shared.c', line, column: 1, endLine: line, endColumn: 9 },
    ...{ symbols: [], related: [], fixes: [{ title: 'Invalidate', bytes }] },
  };
}

function program(name: string, diagnostics: ReportedDiagnostic[]): ProgramReport {
  const report: Report = {
    ...{ version: 1, target: 'c6678', memory: [], sections: [], symbols: [], diagnostics },
    ...{ entries: [], loops: [], skippedLoops: [], skippedFiles: [] },
  };
  return { name, report };
}

it('lists a finding in a shared file once, though its fix costs each program another size', () => {
  const programs = [program('a', [finding(3, 0)]), program('b', [finding(3, 384), finding(7, 0)])];
  expect(mergedReport(programs).diagnostics.map(({ line }) => line)).toEqual([3, 7]);
});
