import type { DramReport } from '#simcore/dram/replay/replay';
import { FIGURES, policyName, trafficOf, UNITS, WHAT_IFS } from '../../service/dram/policies';
import { table, type Column } from './table';

export function dramText(run: DramReport): string[][] {
  const columns: Column<(typeof FIGURES)[number]>[] = [
    { title: 'Policy', cell: ([title]) => title },
    { title: policyName(run), figure: true, cell: ([, cell]) => cell(run) },
  ];
  return [[trafficOf(run)], table(columns, FIGURES), [`${UNITS} Confidence: ${run.confidence}.`]];
}

export function comparisonText(runs: DramReport[]): string[][] {
  const figures = FIGURES.map(([title, cell]) => ({ title, cell, figure: true }));
  const columns = [{ title: 'Policy', cell: policyName }, ...figures];
  return [[trafficOf(runs[0])], table(columns, runs), [`${UNITS} ${WHAT_IFS}`]];
}
