import type { Device } from '#simcore/devices/device';
import { DeviceError, parseDeviceFile, withTimings } from '#simcore/devices/device-file';
import { deviceById, deviceForPart } from '#simcore/devices/lookup';
import { BUILT_IN_DEVICES } from '#simcore/devices/targets';
import { DramInputError, dramSystem } from '#simcore/dram/system';
import { parse, type ParseError } from 'jsonc-parser';
import type { LinkMap } from '../linker/map/link-map';
import { outputSections, type LinkerScript } from '../linker/script/script';
import { InputError } from '../project/errors';
import { nameOf } from '../project/paths';
import type { DeviceHint, Project } from '../project/project';
import type { Sources } from '../project/source';
import type { Target } from './analysis';
import { bestFit, fitOf, type NamedRange } from './memory-fit';

/** Sections that only the tool chains of the C2000, C5000, MSP430 and ARM families make. */
const FOREIGN_SECTION =
  /^\.?(ebss|econst|esysmem|codestart|sysstack|intvecs|resetVecs|vtable|ccfg|ARM\.ex\w+|infoA|jtagsignature|irqStack|bootCode|rstvectors)$/i;

/** The C2000 and C5000 keep data on a second page below this; pages only above it are a C6000's overlays. */
const PAGED_FAMILY_REACH = 2 ** 24;

/** Names of ranges and sections that only C7000 command files have. */
const C7000_NAME =
  /(?<![a-z\d])c7(x|[15]\d*)(?![a-z\d])|_c_int00_secure|secure_vecs|Mmu_tableArray|:pte:/i;

type Choice = Omit<Target, 'dram'>;

export interface TargetEvidence {
  project: Project;
  sources: Sources;
  script: LinkerScript;
  map?: LinkMap;
}

/** Absent for a TI family that is not modelled. Throws an InputError for unusable settings. */
export function chooseTarget(evidence: TargetEvidence): Target | undefined {
  const { settings } = evidence.project;
  const declared = (settings.devices ?? []).map((path) => readDevice(evidence.sources, path));
  const target =
    settings.target === undefined
      ? detectTarget(evidence, declared)
      : statedTarget(settings.target, declared);
  if (!target) return undefined;
  const device = asInput('"timing"', () => withTimings(target.device, settings.timing ?? {}));
  return {
    ...target,
    device,
    dram: asInput('"dram"', () => dramSystem(device.board, settings.dram)),
  };
}

function statedTarget(name: string, declared: Device[]): Choice {
  const device = deviceById(name, declared);
  const target = device ? { device } : targetOfPart(name, declared);
  if (target) return target;
  const known = [...declared, ...BUILT_IN_DEVICES].map(({ id }) => id).join(', ');
  throw new InputError(`unknown target "${name}"; the targets are ${known}`);
}

function targetOfPart(part: string, declared: Device[]): Choice | undefined {
  const match = deviceForPart(part, declared);
  if (!match) return undefined;
  const { device, guessed } = match;
  if (!guessed) return { device };
  return { device, guess: `${part} is not a listed device; the ${device.name} is the nearest.` };
}

function detectTarget(evidence: TargetEvidence, declared: Device[]): Choice | undefined {
  const family = evidence.project.build.family ?? evidence.map?.family ?? familyBySigns(evidence);
  if (family !== undefined && !/C6000|C6x|C7000/i.test(family)) return undefined;

  const hints = evidence.project.deviceHints;
  for (const hint of hints.filter(({ guess }) => !guess)) {
    const target = targetOfPart(hint.name, declared);
    if (target) return target;
  }
  if (family === undefined && looksForeign(evidence.script)) return undefined;

  const ranges = declaredRanges(evidence);
  const candidates = ofFamily([...declared, ...BUILT_IN_DEVICES], family);
  const hinted = hints.flatMap((hint) => {
    const device = deviceOfHint(hint, declared, candidates, ranges);
    return device ? { hint, device } : [];
  });
  const chosen = mostTelling(hinted);
  if (chosen) return { device: chosen.device, guess: hintReason(chosen.hint, chosen.device) };
  const device = bestFit(candidates, ranges);
  if (ranges.length === 0) {
    return {
      device,
      guess: `Nothing in the project names a device, so the ${device.name} is taken.`,
    };
  }
  if (family === undefined && fitOf(device, ranges).inside === 0) return undefined;
  return { device, guess: `The MEMORY ranges fit the ${device.name} best.` };
}

interface Hinted {
  hint: DeviceHint;
  device: Device;
}

/** The first; but where that names only a core, a later one may say which device with that core. */
function mostTelling(hinted: Hinted[]): Hinted | undefined {
  const first = hinted.at(0);
  if (!first || !namesCore(first.hint)) return first;
  return (
    hinted.find((each) => !namesCore(each.hint) && each.device.core === first.device.core) ?? first
  );
}

function namesCore({ name }: DeviceHint): boolean {
  return /^C\d+x\+?$/.test(name);
}

function familyBySigns({ project, script }: TargetEvidence): 'C7000' | undefined {
  const isHinted = project.deviceHints.some(
    ({ origin, name }, rank) => /^C7[15]x$/.test(name) && (origin === 'header' || rank === 0),
  );
  const named = [...script.ranges, ...outputSections(script.sections)];
  // The memory map of a mixed chip names its C66x cores too.
  const isMixed = named.some(({ name }) => /c66/i.test(name.text));
  return isHinted || (!isMixed && named.some(({ name }) => C7000_NAME.test(name.text)))
    ? 'C7000'
    : undefined;
}

function ofFamily(devices: Device[], family: string | undefined): Device[] {
  if (family === undefined) return devices;
  return devices.filter(({ c7x }) => (c7x !== undefined) === /C7000/i.test(family));
}

/** A weak hint gives way to the MEMORY ranges: copied files often keep another device's name. */
function deviceOfHint(
  hint: DeviceHint,
  declared: Device[],
  all: Device[],
  ranges: NamedRange[],
): Device | undefined {
  const match = deviceForPart(hint.name, declared);
  if (!match || !all.includes(match.device)) return undefined;
  const kin = all.filter(({ core }) => core === match.device.core);
  const device = match.guessed ? bestFit(kin, ranges, match.device) : match.device;
  const contradicted = fitOf(bestFit(all, ranges), ranges).inside > fitOf(device, ranges).inside;
  // A library for one core is tested with the ranges of a simulator, which fit no device.
  const isFirm = hint.origin === 'core' || (hint.origin === 'folder-name' && namesCore(hint));
  return contradicted && !isFirm ? undefined : device;
}

function hintReason(hint: DeviceHint, device: Device): string {
  const place = hint.file === undefined ? hint.origin.replaceAll('-', ' ') : nameOf(hint.file);
  return `The ${device.name} is a guess from "${hint.name}" (${place}).`;
}

function looksForeign(script: LinkerScript): boolean {
  return (
    script.ranges.some(
      ({ page, origin }) => page > 0 && (origin?.value ?? 0) < PAGED_FAMILY_REACH,
    ) || outputSections(script.sections).some(({ name }) => FOREIGN_SECTION.test(name.text))
  );
}

function declaredRanges({ script, map }: TargetEvidence): NamedRange[] {
  const written = script.ranges.flatMap(({ name, origin, length }) =>
    origin?.value === undefined || length?.value === undefined
      ? []
      : [{ name: name.text, origin: origin.value, length: length.value }],
  );
  return written.length > 0 ? written : (map?.ranges ?? []);
}

function readDevice(sources: Sources, path: string): Device {
  const file = sources.read(path);
  if (!file) throw new InputError(`cannot read the device file ${path}`);
  const errors: ParseError[] = [];
  const json: unknown = parse(file.text, errors, { allowTrailingComma: true });
  if (errors.length > 0) {
    throw new InputError(`${path}:${file.positionAt(errors[0].offset).line}: invalid JSON`);
  }
  return asInput(path, () => parseDeviceFile(json));
}

function asInput<Built>(place: string, build: () => Built): Built {
  try {
    return build();
  } catch (error) {
    const isUsersFault = error instanceof DeviceError || error instanceof DramInputError;
    throw isUsersFault ? new InputError(`${place}: ${error.message}`) : error;
  }
}
