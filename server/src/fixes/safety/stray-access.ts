import type { Analysis, EntryRun } from '../../analysis/analysis';
import { nameOfSymbol } from '../../analysis/objects';
import type { CType } from '../../c/model';
import type { Obstacle } from '../fix';
import { pointerFlowOf } from './pointer-flow';
import { allExpressionsOf, bodiesOf, oncePer } from './syntax';

type Reaches = Map<string, { name: string; sampled: boolean }>;

/** A layout is the program's own business where it reaches from one object, row or member into the next. */
export function strayAccess(before: Analysis, after: Analysis): Obstacle | undefined {
  const isReshaped = (id: string): boolean => sizeIn(before, id) !== sizeIn(after, id);
  const [old, now] = [reachesOf(before, isReshaped), reachesOf(after, isReshaped)];
  const lostFrom = (one: Reaches, other: Reaches): string | undefined =>
    [...one].find(([key, { sampled }]) => !sampled && !other.has(key))?.[1].name;
  const name = lostFrom(old, now) ?? lostFrom(now, old);
  if (name !== undefined)
    return { obstacle: `would change what the program finds beyond the bounds of ${name}` };
  const pair = subtractedPairsOf(before).find((ids) => gapIn(before, ids) !== gapIn(after, ids));
  const [first, second] = pair?.map((id) => nameOfSymbol(before, id)) ?? [];
  return pair && { obstacle: `would change the distance that is taken from ${second} to ${first}` };
}

/** Pointer differences whose sides cannot lie in one object. */
const subtractedPairsOf = oncePer(({ link: { program } }: Analysis): [string, string][] => {
  const flow = pointerFlowOf(program);
  return bodiesOf(program)
    .flatMap(allExpressionsOf)
    .flatMap((each) => {
      if (each.kind !== 'distance') return [];
      const [left, right] = [each.left, each.right].map((side) =>
        flow.targetsOf(side).filter((target) => typeof target === 'string'),
      );
      if (left.some((id) => right.includes(id))) return [];
      return left.flatMap((one) => right.map((other): [string, string] => [one, other]));
    });
});

function gapIn({ layout }: Analysis, ids: [string, string]): number {
  const [first, second] = ids.map((id) => layout.symbols.get(id)?.address ?? 0);
  return first - second;
}

function sizeIn({ link }: Analysis, id: string): number | undefined {
  return link.program.objects.get(id)?.type.size;
}

/** Which named access reaches which object, what it finds past that, and where it ends in a reshaped one. */
function reachesOf({ runs, link }: Analysis, isReshaped: (id: string) => boolean): Reaches {
  const reaches: Reaches = new Map();
  for (const run of runs.filter(({ entry }) => entry.kind !== 'forced')) {
    run.record.rows.forEach(({ object, context, low, high }, row) => {
      const { site, sampled } = run.rows[row];
      const target = object === undefined ? undefined : run.record.objects[object];
      if (target?.kind !== 'symbol' || site.name === undefined) return;
      const type = isReshaped(target.id) ? link.program.objects.get(target.id)?.type : undefined;
      const found = (low > high ? [] : [low, high]).flatMap((end) => {
        const offset = end - target.address;
        if (offset < 0 || offset >= target.size) return contentsAt(run, end);
        return type ? elementAt(type, offset) : [];
      });
      const key = [run.record.contexts[context].function, site.name, target.id, ...found].join(' ');
      reaches.set(key, { name: site.name, sampled });
    });
  }
  return reaches;
}

/** The subscripts and members that lead to an offset, as in `[2].taps[17]`. */
function elementAt(type: CType, offset: number): string {
  if (type.kind === 'array' && type.element.size > 0) {
    const { size } = type.element;
    return `[${Math.floor(offset / size)}]${elementAt(type.element, offset % size)}`;
  }
  const field =
    type.kind === 'record' ? type.fields.findLast((each) => each.offset <= offset) : undefined;
  return field ? `.${field.name}${elementAt(field.type, offset - field.offset)}` : '';
}

function contentsAt({ layout }: EntryRun, address: number): string {
  const holder = [...layout.symbols.values()].find(
    (symbol) =>
      symbol.status === 'linked' &&
      symbol.address <= address &&
      address < symbol.address + symbol.size,
  );
  return holder ? `${holder.id}+${address - holder.address}` : 'nothing';
}
