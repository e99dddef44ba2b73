import type { BuildOptions } from '../../project/project';

export type ToolChain = Pick<BuildOptions, 'abi' | 'compilerVersion' | 'family'>;

/** Above every release, so that a project which states no version takes the newest branches. */
const NEWEST_VERSION = '99';

const FAMILY_MACROS = new Map([
  ['C6000', '__TMS320C6X__'],
  ['C7000', '__C7000__'],
  ['C2000', '__TMS320C2000__'],
  ['ARM', '__TI_ARM__'],
  ['MSP430', '__MSP430__'],
]);

/** What the linker itself defines (SPRU186, "Link Command File Preprocessing"). */
export function predefinedMacros({
  abi,
  compilerVersion,
  family,
}: ToolChain): Record<string, string> {
  const parts = (compilerVersion ?? NEWEST_VERSION).match(/\d+/g) ?? [];
  const [major = 0, minor = 0, patch = 0] = parts.map(Number);
  const macros: Record<string, string> = {
    __TI_COMPILER_VERSION__: String(major * 1_000_000 + minor * 1_000 + patch),
  };
  const familyMacro = FAMILY_MACROS.get(family ?? '');
  if (familyMacro) macros[familyMacro] = '1';
  if (abi === 'eabi') macros.__TI_EABI__ = '1';
  return macros;
}
