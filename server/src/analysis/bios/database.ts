import type { SourceFile, Span } from '../../project/source';
import {
  chipEnableRegions,
  maskedRegions,
  sizeNamed,
  type BiosConfiguration,
} from './configuration';

/** The first register of each mask of a C64x: EMIFB, then the four spaces of EMIFA. */
const C64X_MASKS = [96, 128, 144, 160, 176];

/** Reads the .cdb of DSP/BIOS before version 5. */
export function readDatabase(file: SourceFile): BiosConfiguration {
  const setting = (name: string): { value: string; span: Span } | undefined => {
    const found = new RegExp(`global ${name} :: ("[^"\\n]*"|\\w+)`).exec(file.text);
    return found
      ? {
          value: found[1],
          span: { file: file.path, start: found.index, end: found.index + found[0].length },
        }
      : undefined;
  };
  const number = (name: string): number => Number(setting(name)?.value ?? 0);
  const read: BiosConfiguration = {
    kernel: 'DSP/BIOS',
    sizes: {},
    regions: [],
    incomplete: false,
    tasks: [],
    handlers: [],
  };
  const [isC621x, isC64x] = [number('C621XL2CONFIGURE') === 1, number('C641XL2CONFIGURE') === 1];
  const mode = isC64x ? setting('C641XL2MODEOPTS') : isC621x ? setting('L2MODEOPTS') : undefined;
  const bytes = mode && sizeNamed(mode.value);
  if (mode && bytes !== undefined) read.sizes.l2 = { bytes, span: mode.span };
  if (isC64x)
    read.regions = C64X_MASKS.flatMap((first, index) =>
      maskedRegions(first, 16, number(`L2MARMASK${index + 1}`)),
    );
  else if (isC621x) read.regions = chipEnableRegions(number('L2MARMASK'));
  return read;
}
