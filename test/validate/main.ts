// Rebuilds TI's published measurements as C and prints the model beside them: npm run validate
import { verdictOf, type Comparison, type Verdict } from './comparison';
import { EXPERIMENTS } from './experiments';

function figure(value: number): string {
  return value.toLocaleString('en', { maximumFractionDigits: value < 100 ? 1 : 0 });
}

function cellsOf(comparison: Comparison): string[] {
  const { what, model, published, share, slack } = comparison;
  const error = published === 0 ? model : (100 * (model - published)) / published;
  const allowed = `${100 * share}%${slack && slack > share * published ? ` or ${slack}` : ''}`;
  const off = `${error < 0 ? '' : '+'}${error.toFixed(1)}${published === 0 ? '' : '%'}`;
  return [what, figure(model), figure(published), off, allowed, verdictOf(comparison)];
}

async function main(): Promise<void> {
  const rows = [['Experiment', 'Figure', 'Model', 'Published', 'Error', 'Tolerance', 'Verdict']];
  const verdicts: Verdict[] = [];
  const causes = new Set<string>();
  for (const { title, source, compare } of EXPERIMENTS) {
    for (const [index, comparison] of (await compare()).entries()) {
      rows.push([index === 0 ? `${title} (${source})` : '', ...cellsOf(comparison)]);
      verdicts.push(verdictOf(comparison));
      if (verdicts.at(-1) === 'known miss') causes.add(`- ${title}: ${comparison.miss?.cause}`);
    }
  }
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  rows.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  for (const row of rows)
    console.log(`| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
  const count = (verdict: Verdict): number => verdicts.filter((each) => each === verdict).length;
  console.log(
    `\n${count('within')} of ${verdicts.length} figures are within tolerance; ` +
      `${count('known miss')} are known misses and ${count('FAILS')} fail.\n`,
  );
  console.log([...causes].join('\n'));
  process.exitCode = count('FAILS') > 0 ? 1 : 0;
}

void main();
