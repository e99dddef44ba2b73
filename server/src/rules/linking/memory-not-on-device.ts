import type { Device } from '#simcore/devices/device';
import { memoryAt } from '#simcore/devices/memory-map';
import type { Analysis } from '../../analysis/analysis';
import { byteSize, hexAddress } from '../../analysis/wording';
import { declaredRanges, type DeclaredRange } from '../../linker/placement/ranges';
import { allEntries } from '../../linker/script/script';
import type { Finding, Severity } from '../finding';
import { symbolsIn } from './evidence';

/** Device declarations list the RAM that the DSP uses: not ROM, flash, registers or other cores' memory. */
const UNLISTED_KIND = /ROM|FLASH|EMIF|C[ES]_?\d|ARM|PRU|PCI|HYPER|REG|MMR|CFG|NAND|NOR|OCMC|TCM/i;

export function memoryNotOnDevice(analysis: Analysis): Finding[] {
  const { target, link, layout } = analysis;
  if (!target) return [];
  return declaredRanges(link.script).flatMap((range): Finding[] => {
    const limit = endOfMemory(target.device, range.start);
    if (limit >= range.end || UNLISTED_KIND.test(range.name)) return [];
    const beyond = layout.sections.filter(
      ({ memory, address, size }) => memory === range.name && address + size > limit,
    );
    const severity = severityOf(range, limit, beyond.length > 0, analysis);
    if (!severity) return [];
    const related = beyond.flatMap(({ name, span }) =>
      span ? { span, message: `${name} lies there` } : [],
    );
    const message =
      describe(range, limit, target.device) + (target.guess ? ` ${target.guess}` : '');
    const symbols = symbolsIn(analysis, beyond);
    return [
      { rule: 'memory-not-on-device', severity, span: range.span, message, related, symbols },
    ];
  });
}

/** The end of the unbroken memory that starts at `address`. */
export function endOfMemory(device: Device, address: number): number {
  const view = memoryAt(device, address);
  return view ? endOfMemory(device, view.origin + view.length) : address;
}

function severityOf(
  range: DeclaredRange,
  limit: number,
  reached: boolean,
  { target, link }: Analysis,
): Severity | undefined {
  if (target?.guess) return reached ? 'information' : undefined;
  const targeted = allEntries(link.script.sections)
    .flatMap(({ load, run }) => [...(load?.ranges ?? []), ...(run?.ranges ?? [])])
    .some(({ text }) => text === range.name);
  const external = target && memoryAt(target.device, range.start)?.region.kind === 'external';
  const onlyTooLong = limit > range.start && external;
  return reached || (targeted && !onlyTooLong) ? 'warning' : 'information';
}

function describe({ name, start, end }: DeclaredRange, limit: number, device: Device): string {
  const view = limit > start ? memoryAt(device, limit - 1) : undefined;
  if (!view)
    return `${name} starts at ${hexAddress(start)}, where the ${device.name} has no memory.`;
  return (
    `${name} runs ${byteSize(end - limit)} past the end of the ${device.name}'s ` +
    `${view.region.name}, which ends at ${hexAddress(limit - 1)}.`
  );
}
