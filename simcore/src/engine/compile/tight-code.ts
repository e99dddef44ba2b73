import { Queue } from '../../cache/codes/kernel-contract';
import type { EventQueue } from '../../cache/fast/event-queue';
import type { Datum, Statement, Touch } from '../../program/program';
import { shapeOf } from '../../timing/banks';
import { StatementCode, type ProgramCode } from './statement-code';
import { ValueCode } from './value-code';

/** What a variable is known to hold when the loop starts. */
export type Form = 'signed' | 'unsigned' | 'any';

export interface TightParts {
  body: Statement[];
  variables: number[];
  forms: Form[];
  values: Datum[];
  queue: EventQueue;
}

const NARROWING: Record<Form, string> = { signed: ' | 0', unsigned: ' >>> 0', any: '' };
const QUEUE_CELLS = (Queue.slots * Queue.slotBytes) / 4;

/** These never use the queue. Any other statement must find its end up to date. */
const QUIET = new Set<Statement['op']>([
  'set',
  'suppose',
  'load',
  'store',
  'touch',
  'count',
  'if',
  'block',
  'exit',
]);

/** Writes a function that runs one or more iterations, with the queue's end and the rows in locals. */
export function tightCode(parts: TightParts, routine: number, program: ProgramCode): string {
  const { links } = program;
  const { variables, forms } = parts;
  const values = new ValueCode(links, program.hasWideValues);
  const code = new TightCode(routine, program, values);
  const body = code.list(parts.body);
  const locals = [
    `queue = ${links.nameOf(parts.queue)}, cells = queue.cells, end = queue.end | 0`,
    `values = ${links.nameOf(parts.values)}`,
    ...variables.map((index, k) => `v${index} = values[${k}]${NARROWING[forms[k]]}`),
    ...code.sites.map((site) => `low${site} = 0, span${site} = 0, top${site} = 0, row${site} = 0`),
    ...values.temporaryDeclarations(),
  ];
  return `function tight(slots, frame, left) {
    var ${locals.join(', ')};
    do {
      ${body}
    } while (--left > 0);
    ${code.sites.map(covering).join(' ')}
    queue.end = end;
    ${variables.map((index, k) => `values[${k}] = v${index};`).join(' ')}
  }`;
}

/** Tells the row how far beyond its known range a site has gone. */
function covering(site: number): string {
  const low = `(low${site} >>> 0)`;
  return `if (top${site} !== 0) rows.cover(row${site}, ${low}, ${low} + (top${site} >>> 0));`;
}

class TightCode extends StatementCode {
  readonly sites: number[] = [];

  protected override statement(statement: Statement): string {
    const code = super.statement(statement);
    return QUIET.has(statement.op) ? code : `queue.end = end; ${code} end = queue.end | 0;`;
  }

  protected override touch({ site, address, write, size, gap }: Touch, slot: string): string {
    const [at, offset] = [this.values.temporary(), this.values.temporary()];
    const [low, span, top, row] = ['low', 'span', 'top', 'row'].map((name) => name + site);
    this.sites.push(site);
    return `${at} = ${this.operands(address)};
    if (${at} === ${at} >>> 0 && (${offset} = ((${at} | 0) - ${low}) | 0) >>> 0 < ${span} >>> 0) {
      if (${offset} >>> 0 > ${top} >>> 0) ${top} = ${offset};
    } else {
      ${covering(site)} ${top} = 0;
      ${row} = rows.find(${slot}, ${at}) | 0;
      ${low} = rows.lowOf(${slot}) | 0; ${span} = ${row} < 0 ? 0 : rows.spanOf(${slot}) | 0;
    }
    if (${row} >= 0) {
      if (end === ${QUEUE_CELLS}) { queue.end = end; queue.flush(); end = 0; }
      cells[end] = ${row}; cells[end + 1] = ${at} | 0; cells[end + 2] = ${shapeOf(size, write)}; cells[end + 3] = ${gap};
      end += 4;
    }`;
  }
}
