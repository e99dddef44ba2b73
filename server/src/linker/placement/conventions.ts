import type { CObject, CType } from '../../c/model';
import { isAggregate } from '../../c/types/types';
import type { LinkOptions } from './link';

/** What the compiler and linker do, given their version and options. */
export interface Conventions {
  eabi: boolean;
  /** The C7000 has no near and far data: all goes to `.bss`, `.data` and `.const`. */
  flatData: boolean;
  /** Uninitialised globals are common symbols, and static aggregates have subsections. */
  commons: boolean;
  /** The run-time library has room for 10 streams, not 20. */
  fewStreams: boolean;
  dataSubsections: boolean;
  functionSubsections: boolean;
  /** Sections are allocated largest first rather than as written. */
  sortsBySize: boolean;
  dataModel: NonNullable<LinkOptions['dataModel']>;
  arrayAlignment: number;
  /** The core has 16-bit instructions. */
  compactCode: boolean;
  /** For DATA_MEM_BANK. */
  banks: { count: number; width: number };
}

export function conventionsOf(options: LinkOptions): Conventions {
  const eabi = options.abi === 'eabi';
  const [major, minor = 0] = (options.compilerVersion ?? (eabi ? '8.3' : '7.4'))
    .split('.')
    .map(Number);
  const silicon = options.siliconVersion ?? '6600';
  // The C7000 tools are numbered from 1 again, but descend from the newest C6000 ones.
  const c7000 = silicon.startsWith('7');
  const since = (wantedMajor: number, wantedMinor: number): boolean =>
    c7000 || !(major < wantedMajor || (major === wantedMajor && minor < wantedMinor));
  const c62x = silicon.startsWith('62');
  const c67x = silicon.startsWith('67') && !silicon.startsWith('674');
  return {
    eabi,
    flatData: c7000,
    commons: eabi && since(7, 6),
    dataSubsections: options.dataSubsections ?? eabi,
    functionSubsections: options.functionSubsections ?? false,
    fewStreams: eabi && !since(7, 3),
    sortsBySize: since(5, 0),
    dataModel: options.dataModel ?? (since(5, 1) ? 'far_aggregates' : 'near'),
    // The first compilers for the C66x aligned arrays to 16 bytes, as SPRU187 still says.
    arrayAlignment: c62x || c67x ? 4 : silicon.startsWith('66') && !since(7, 3) ? 16 : 8,
    compactCode: !c62x && !c67x && !/^64\d*$/.test(silicon),
    banks: { count: c62x ? 4 : 8, width: c62x || c67x ? 2 : 4 },
  };
}

/** The same variable's section under the other memory model. */
export const OTHER_MODEL = new Map([
  ['.bss', '.far'],
  ['.far', '.bss'],
  ['.neardata', '.fardata'],
  ['.fardata', '.neardata'],
  ['.rodata', '.const'],
  ['.const', '.rodata'],
]);

export const STRINGS = '.const:.string';

/** The section an object goes to without DATA_SECTION, leaving subsections and commons aside. */
export function defaultSection(object: CObject, conventions: Conventions): string {
  const far = conventions.flatData || isFar(object, conventions);
  if (object.literal || (object.const && !object.volatile && object.initializer)) {
    return conventions.eabi && !far && !object.literal ? '.rodata' : '.const';
  }
  if (conventions.flatData) return object.initializer ? '.data' : '.bss';
  if (conventions.eabi && object.initializer) return far ? '.fardata' : '.neardata';
  return far ? '.far' : '.bss';
}

export function inputSectionName(object: CObject, conventions: Conventions): string {
  if (object.section) return object.section.name;
  if (object.literal) return STRINGS;
  const section = defaultSection(object, conventions);
  const uninitialized = section === '.far' || section === '.bss';
  if (conventions.commons && uninitialized && !object.static) return `.common:${object.name}`;
  const ownSubsection = conventions.dataSubsections && (conventions.commons || !uninitialized);
  return ownSubsection && isAggregate(object.type) ? `${section}:${object.name}` : section;
}

function isFar(object: CObject, { dataModel }: Conventions): boolean {
  if (object.distance) return object.distance === 'far';
  return dataModel === 'far' || (dataModel === 'far_aggregates' && isAggregate(object.type));
}

/** An object starts `offset` bytes past a multiple of `align`. */
export function alignmentOf(
  object: CObject,
  { arrayAlignment, banks }: Conventions,
): { align: number; offset: number } {
  const asArray = object.type.kind === 'array' && !object.literal ? arrayAlignment : 1;
  // A stated alignment takes the place of the arrays' own, down to a double word.
  const stated = object.align && Math.max(object.align.bytes, Math.min(asArray, 8));
  const align = Math.max(object.type.align, stated ?? asArray);
  if (!object.bank) return { align, offset: 0 };
  return {
    align: Math.max(align, banks.count * banks.width),
    offset: (object.bank.number % banks.count) * banks.width,
  };
}

const guessedTypes = new WeakMap<CType, boolean>();

/** Whether the size rests on a type or a length from a missing header. */
export function hasGuessedSize(type: CType): boolean {
  if (type.kind === 'array') return type.length === undefined || hasGuessedSize(type.element);
  if (type.kind !== 'record') return type.kind === 'unknown';
  let guessed = guessedTypes.get(type);
  if (guessed === undefined) {
    guessedTypes.set(type, true);
    guessed = type.size === 0 || type.fields.some((field) => hasGuessedSize(field.type));
    guessedTypes.set(type, guessed);
  }
  return guessed;
}
