import { PageMap } from '#simcore/c7x/page-map';
import { PairKind } from '#simcore/cache/pair-table';
import { cacheShape, MAR_SHIFT, type CacheSetup } from '#simcore/devices/cache-setup';
import type { Device } from '#simcore/devices/device';
import { memoryAt } from '#simcore/devices/memory-map';
import { addressMapOf } from '#simcore/dram/system';
import type { Analysis, Target } from '../../analysis/analysis';
import { subjectOfRow } from '../../analysis/objects';
import { byteSize, count, counted, hexAddress } from '../../analysis/wording';
import type { SymbolId } from '../../c/model';
import type { PlacedSymbol } from '../../linker/placement/layout';
import { nameOf } from '../../project/paths';
import { meetByPlacement } from '../../rules/dram/rivals';
import { bullets, code, joined, md, paragraphs, type Content, type Markdown } from '../markdown';

const MAX_RIVALS = 4;
/** A few evictions happen in any program. */
const MIN_COLLISIONS = 8;

const COLLISIONS: [PairKind, string][] = [
  [PairKind.l1dConflict, 'Collides in L1D with'],
  [PairKind.l2Conflict, 'Collides in L2 with'],
  [PairKind.bank, 'Meets in an L1D bank with'],
  [PairKind.dramRow, 'Meets in a DRAM bank with'],
];

export function objectHover(analysis: Analysis, id: SymbolId): Markdown | undefined {
  const { link, layout, target, setup } = analysis;
  const object = link.program.objects.get(id);
  const placed = layout.symbols.get(id);
  if (!object || object.literal || !placed) return undefined;
  if (placed.status === 'external' && placed.placement !== 'map') {
    return md`**${object.name}** is defined in no C file of the project, so its address is unknown.`;
  }
  const { address, size, section } = placed;
  const range = layout.ranges.find(
    ({ origin, length }) => address >= origin && address < origin + length,
  );
  const facts: Content[] = [
    md`Section ${code(section)}${range ? md` in ${code(range.name)}` : ''}`,
    ...(target && setup ? hardwareFacts(target, setup, placed) : []),
    ...COLLISIONS.flatMap(([kind, phrase]) => rivalsOf(analysis, id, kind, phrase)),
  ];
  return paragraphs(
    md`**${object.name}**: ${byteSize(size)} at ${code(hexAddress(address))}`,
    bullets(facts),
    originOfAddress(analysis, placed),
  );
}

export function originOfAddress({ layout }: Analysis, placed: PlacedSymbol): string {
  if (placed.status === 'unused') {
    return 'Nothing that is linked uses it, so the linker drops it; the address is where it would go.';
  }
  if (placed.placement === 'map')
    return `The address is from ${nameOf(layout.map?.file ?? 'the map')}.`;
  if (placed.placement === 'bound')
    return 'The address is fixed by the sources and the linker file.';
  if (layout.map?.stale) return `The address is predicted, as ${nameOf(layout.map.file)} is stale.`;
  return placed.baseKnown
    ? "The address is predicted by the linker's rules."
    : 'The offset in its section is predicted; the base depends on code sizes that only a map file gives.';
}

function hardwareFacts(target: Target, setup: CacheSetup, placed: PlacedSymbol): string[] {
  const { device } = target;
  const { address } = placed;
  const kind = memoryAt(device, address)?.region.kind;
  const bank = `L1D bank ${Math.floor(address / device.banks.bytes) % device.banks.count} of ${device.banks.count}`;
  if (kind === 'l1d') return [bank];
  if (kind !== 'external') return [...setsOf(device, setup, 'l1d', placed), bank];
  const cacheable = device.c7x
    ? new PageMap(device, setup).isCacheable(address)
    : setup.cacheable.some(
        ({ origin, length }) =>
          address >>> MAR_SHIFT >= origin >>> MAR_SHIFT && address < origin + length,
      );
  const cached = [
    ...setsOf(device, setup, 'l1d', placed),
    bank,
    ...setsOf(device, setup, 'l2', placed),
  ];
  return [...(cacheable ? cached : ['Not cacheable']), ...dramPlace(target, address)];
}

function setsOf(
  device: Device,
  setup: CacheSetup,
  level: 'l1d' | 'l2',
  { address, size }: PlacedSymbol,
): string[] {
  const { lineBytes, sets, ways } = cacheShape(device, level, setup[level]);
  if (ways === 0) return [];
  const first = Math.floor(address / lineBytes);
  const last = Math.floor((address + Math.max(size, 1) - 1) / lineBytes);
  const cache = level.toUpperCase();
  if (last - first + 1 >= sets)
    return [`All ${count(sets)} ${cache} sets, from set ${first % sets}`];
  const span = first === last ? `set ${first % sets}` : `sets ${first % sets} to ${last % sets}`;
  return [`${cache} ${span} of ${count(sets)}`];
}

function dramPlace({ device, dram }: Target, address: number): string[] {
  const view = memoryAt(device, address);
  if (!view) return [];
  const { bank, row } = addressMapOf(dram).locate(address - view.origin);
  return [`Starts in DRAM bank ${bank}, row ${count(row)} (on the ${dram.name})`];
}

function rivalsOf(analysis: Analysis, id: SymbolId, kind: PairKind, phrase: string): Markdown[] {
  if (analysis.pendingSymbols?.has(id)) return [];
  const rivals = new Map<string, number>();
  for (const run of analysis.runs) {
    for (const pair of run.first.pairs.filter((candidate) => candidate.kind === kind)) {
      const victim = subjectOfRow(analysis, run, pair.victim);
      const culprit = subjectOfRow(analysis, run, pair.culprit);
      if (victim.symbol !== id && culprit.symbol !== id) continue;
      const dram = kind === PairKind.dramRow ? analysis.target?.dram : undefined;
      if (dram && !meetByPlacement(run, pair, dram)) continue;
      const rival = victim.symbol === id ? culprit : victim;
      const name = rival.symbol === id ? 'itself' : rival.name;
      if (!rival.guessed) rivals.set(name, (rivals.get(name) ?? 0) + pair.count);
    }
  }
  const worst = [...rivals]
    .filter(([, collisions]) => collisions >= MIN_COLLISIONS)
    .sort((a, b) => b[1] - a[1])
    .slice(0, MAX_RIVALS)
    .map(([name, collisions]) => `${name} (${counted(collisions, 'time')})`);
  return worst.length > 0 ? [md`${phrase} ${joined(worst, ', ')}`] : [];
}
