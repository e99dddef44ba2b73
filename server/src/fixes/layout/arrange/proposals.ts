import type { Device } from '#simcore/devices/device';
import type { Analysis } from '../../../analysis/analysis';
import { byteSize, listed } from '../../../analysis/wording';
import { groupBy } from '../../../linker/placement/piece';
import type { TextEdit } from '../../../project/source';
import type { Proposal } from '../../fix';
import { isFunction } from '../pragmas';
import { asLinkerGroups } from './linker-group';
import { asOneSection } from './one-section';
import { blocksOf, type Plan, type Slot } from './plan';

/** The ways to write a plan: first in the C files alone as far as that goes, then all in the linker file. */
export function proposalsFor(analysis: Analysis, device: Device, plan: Plan): Proposal[] {
  const blocks = blocksOf(plan, device.l2.lineBytes).filter(({ slots }) => !isLeftAlone(slots));
  const inSource = blocks.map((block) => asOneSection(analysis, block));
  const rest = asLinkerGroups(
    analysis,
    blocks.filter((_, index) => !inSource[index]),
  );
  const mixed = rest && [...inSource.flatMap((edits) => edits ?? []), ...rest];
  const grouped = inSource.some(Boolean) ? asLinkerGroups(analysis, blocks) : undefined;
  const slots = blocks.flatMap((block) => block.slots);
  const title = titleOf(slots, device);
  return [mixed, grouped].flatMap((edits) =>
    edits?.length ? { title, edits: [...edits, ...slots.flatMap(loweredAlignment)] } : [],
  );
}

function isLeftAlone([{ member, range, gap, alignment }, ...others]: Slot[]): boolean {
  return (
    others.length === 0 && range === member.home && gap === 0 && alignment === member.alignment
  );
}

function loweredAlignment({ member: { symbol, alignment: own }, alignment }: Slot): TextEdit[] {
  if (isFunction(symbol) || !symbol.align || alignment === own) return [];
  return [{ span: symbol.align.span, text: String(alignment) }];
}

function titleOf(slots: Slot[], device: Device): string {
  const movers = slots.filter(({ member, range }) => range !== member.home);
  const moves = [...groupBy(movers, ({ range }) => range.name)].map(
    ([range, group]) => `move ${namesOf(group)} to ${range}`,
  );
  const staying = slots.filter((slot) => !movers.includes(slot));
  const lowered = slots.filter((slot) => loweredAlignment(slot).length > 0);
  const clauses = [
    ...moves,
    ...(staying.length > 0 ? [rearrangement(staying, device)] : []),
    ...(lowered.length > 0 ? [`lower the alignment of ${namesOf(lowered)}`] : []),
  ].join('; ');
  return clauses.charAt(0).toUpperCase() + clauses.slice(1);
}

function rearrangement(slots: Slot[], { l1d }: Device): string {
  const spaced = slots.filter(({ gap }) => gap > 0);
  if (spaced.length === 0) return `place ${namesOf(slots)} next to each other`;
  const [{ gap }] = spaced;
  if (spaced.some((slot) => slot.gap !== gap)) return `stagger ${namesOf(slots)}`;
  const amount = gap === l1d.lineBytes ? 'one cache line' : byteSize(gap);
  return spaced.length === 1
    ? `move ${namesOf(spaced)} by ${amount}`
    : `space ${namesOf(slots)} by ${amount}`;
}

function namesOf(slots: readonly Slot[]): string {
  return listed(slots.map(({ member }) => member.symbol.name));
}
