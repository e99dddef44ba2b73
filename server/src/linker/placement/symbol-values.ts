import { allEntries, outputSections, type SectionEntry } from '../script/script';
import type { Arrangement, Plan } from './arrange';
import type { Extent } from './layout';
import { assign } from './linker-symbols';
import { largest, sum } from './piece';

/** The symbols that the linker and the command files define, under the names C uses. */
export function symbolValues(
  { link, conventions, constants }: Plan,
  arrangement: Arrangement,
  program: { stack: Extent; heap: Extent; addresses: (name: string) => number | undefined },
): Map<string, number> {
  const prefix = conventions.eabi ? '__TI_' : '__';
  const values = new SymbolTable(constants, (name) => {
    const inC = conventions.eabi ? name : name.replace(/^_/, '');
    return program.addresses(inC) ?? link.map?.symbols.get(name);
  });
  values.set(`${prefix}STACK_END`, program.stack.address + program.stack.size);
  values.set(`${prefix}STACK_SIZE`, program.stack.size);
  values.set(`${prefix}SYSMEM_SIZE`, program.heap.size);
  for (const { packed, address } of arrangement.sites) {
    for (const { assignment, offset } of packed.marks) assign(assignment, values, address + offset);
  }
  for (const entry of allEntries(link.script.sections)) applyOperators(entry, arrangement, values);
  for (const assignment of link.script.assignments) {
    if (assignment.operator === '=' && !constants.has(assignment.target.text)) {
      assign(assignment, values, 0);
    }
  }
  if (conventions.eabi) return new Map(values);
  const visible = [...values].filter(([name]) => name.startsWith('_'));
  return new Map(visible.map(([name, value]) => [name.slice(1), value]));
}

/** Falls back on the program's own symbols, without listing them. */
class SymbolTable extends Map<string, number> {
  constructor(
    initial: Map<string, number>,
    private readonly fallback: (name: string) => number | undefined,
  ) {
    super(initial);
  }

  override get(name: string): number | undefined {
    return super.get(name) ?? this.fallback(name);
  }
}

/** `START(x)`, `RUN_SIZE(x)` and their kin. Without a prefix they mean the load address. */
function applyOperators(entry: SectionEntry, arrangement: Arrangement, values: SymbolTable): void {
  if (entry.operators.length === 0) return;
  const rules = outputSections([entry]);
  const sites = arrangement.sites.filter(({ packed }) =>
    rules.some((rule) => rule === packed.draft.rule),
  );
  for (const { name, symbol } of entry.operators) {
    const [, prefix, quantity] = /^(load_|run_)?(start|end|size)$/.exec(name) ?? [];
    if (!symbol || !quantity) continue;
    const extents = sites.map(({ packed, address, size }) => {
      const start =
        prefix === 'run_' ? address : (arrangement.loadAddresses.get(packed) ?? address);
      return { start, end: start + size };
    });
    const end = largest(extents, (extent) => extent.end);
    const start = extents.reduce((lowest, extent) => Math.min(lowest, extent.start), end);
    const size = entry.kind === 'section' ? sum(sites, (site) => site.size) : end - start;
    values.set(symbol.text, quantity === 'size' ? size : quantity === 'start' ? start : end);
  }
}
