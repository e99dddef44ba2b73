import type { Device } from '#simcore/devices/device';
import { memoryAt } from '#simcore/devices/memory-map';
import type { Analysis } from '../../analysis/analysis';
import { hexAddress } from '../../analysis/wording';
import type { OutputSection } from '../../linker/placement/layout';
import type { Finding } from '../finding';
import { homelessSections, symbolsIn } from './evidence';

/** The boot loader's own data would be overwritten by the image that it is loading. */
export function bootReservedMemory(analysis: Analysis): Finding[] {
  const { target, layout } = analysis;
  if (!target) return [];
  const homeless = homelessSections(layout);
  const fitting = layout.sections.filter(({ baseName }) => !homeless.includes(baseName));
  return target.device.bootReserved.flatMap(({ origin, length, reason }): Finding[] => {
    const start = localAddress(target.device, origin);
    const inside = fitting.filter((section) => {
      const address = localAddress(target.device, section.loadAddress ?? section.address);
      return (
        isLoaded(section, analysis) && address < start + length && start < address + section.size
      );
    });
    const section =
      inside.find((each) => each.span && each.baseKnown) ?? inside.find((each) => each.span);
    if (!section?.span) return [];
    const certain = !target.guess && section.baseKnown && !section.sizeEstimated;
    const related = inside.flatMap(({ name, span }) =>
      span && span !== section.span ? { span, message: `${name} lies there too` } : [],
    );
    const message =
      `${section.name} has initialised contents between ${hexAddress(origin)} and ` +
      `${hexAddress(origin + length - 1)}, which is reserved during boot: ${reason.replace(/\.$/, '')}. ` +
      'It loads from a debugger, but may not boot.';
    const severity = certain ? 'warning' : 'information';
    return [
      {
        rule: 'boot-reserved-memory',
        severity,
        span: section.span,
        message,
        related,
        symbols: symbolsIn(analysis, inside),
      },
    ];
  });
}

/** In the RAM model of EABI, initialised variables are loaded in place rather than copied at start-up. */
function isLoaded(section: OutputSection, { link, project }: Analysis): boolean {
  if (section.kind !== 'uninitialized') return true;
  const ramModel =
    project.build.initialization === 'ram' ||
    link.script.options.some(({ name }) => name === 'ram_model');
  const symbols = section.pieces.flatMap((piece) => piece.symbols);
  return ramModel && symbols.some((id) => link.program.objects.get(id)?.initializer);
}

function localAddress(device: Device, address: number): number {
  const view = memoryAt(device, address);
  return view ? view.region.origin + address - view.origin : address;
}
