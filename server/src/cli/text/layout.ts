import { count, hexAddress, percent } from '../../analysis/wording';
import type { Report, ReportedSymbol } from '../../service/report';
import { findingLines, summaryLines } from './findings';
import { table, type Column } from './table';

const MEMORY_COLUMNS: Column<Report['memory'][number]>[] = [
  { title: 'Memory', cell: (range) => range.name },
  { title: 'Origin', cell: (range) => hexAddress(range.origin) },
  { title: 'Length', figure: true, cell: (range) => count(range.length) },
  { title: 'Used', figure: true, cell: (range) => count(range.used) },
  { title: 'Full', figure: true, cell: (range) => percent(range.used, range.length) },
];

const SECTION_COLUMNS: Column<Report['sections'][number]>[] = [
  { title: 'Section', cell: (section) => section.name },
  { title: 'Address', cell: (section) => hexAddress(section.address) },
  { title: 'Bytes', figure: true, cell: (section) => count(section.size) },
  { title: 'Memory', cell: (section) => section.memory },
];

const SYMBOL_COLUMNS: Column<ReportedSymbol>[] = [
  { title: 'Symbol', cell: (symbol) => symbol.name },
  { title: 'Address', cell: (symbol) => hexAddress(symbol.address) },
  { title: 'Bytes', figure: true, cell: (symbol) => count(symbol.size) },
  { title: 'Kind', cell: (symbol) => symbol.kind },
  { title: 'Section', cell: (symbol) => symbol.section },
  { title: 'Placement', cell: (symbol) => symbol.placement },
  { title: 'File', cell: (symbol) => symbol.file },
];

export function layoutText(report: Report): string[][] {
  return [
    table(MEMORY_COLUMNS, report.memory),
    table(SECTION_COLUMNS, byAddress(report.sections)),
    table(SYMBOL_COLUMNS, byAddress(report.symbols)),
    ...report.diagnostics.map(findingLines),
    summaryLines(report),
  ];
}

function byAddress<T extends { address: number }>(items: T[]): T[] {
  return items.toSorted((a, b) => a.address - b.address);
}
