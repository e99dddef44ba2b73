import { MAR_BYTES } from '#simcore/devices/cache-setup';
import type { AddressRange, CacheLevel } from '#simcore/devices/device';
import type { Span } from '../../project/source';
import { KILOBYTE } from '../wording';

/** What a BIOS configuration says about caches and threads. It is read as text and never run. */
export interface BiosConfiguration {
  kernel: 'SYS/BIOS' | 'DSP/BIOS';
  sizes: Partial<Record<CacheLevel, { bytes: number; span: Span }>>;
  /** In order; each overrides what came before. */
  regions: (AddressRange & { cacheable: boolean })[];
  /** Part of the set-up lies under a condition, in another file or in an expression. */
  incomplete: boolean;
  tasks: string[];
  /** Functions of hardware and software interrupts and of clocks. */
  handlers: string[];
  heaps?: {
    /** By the name that C has for the handle or the segment. */
    named: Map<string, HeapSetting>;
    /** Serves `malloc`, and `Memory_alloc` without a heap. */
    standard?: HeapSetting;
  };
}

/** As far as the script says it outright. */
export interface HeapSetting {
  section?: string;
  memory?: string;
  bytes?: number;
  /** The least that any block gets. */
  alignment?: number;
}

/** The ranges of `count` attribute registers from `first` on, of which `mask` has a bit each. */
export function maskedRegions(
  first: number,
  count: number,
  mask: number,
): BiosConfiguration['regions'] {
  return Array.from({ length: count }, (_, bit) => ({
    origin: (first + bit) * MAR_BYTES,
    length: MAR_BYTES,
    cacheable: ((mask >>> bit) & 1) === 1,
  }));
}

/** The C621x and C671x have four registers for each of four spaces. */
export function chipEnableRegions(mask: number): BiosConfiguration['regions'] {
  return [0, 1, 2, 3].flatMap((space) => maskedRegions(128 + 16 * space, 4, mask >>> (4 * space)));
}

/** "64k", "4-way cache (32k)", "L2Size_256K", and the C621x's "3-way cache" and "SRAM". */
export function sizeNamed(text: string): number | undefined {
  const kilobytes = /(\d+)k\b/i.exec(text)?.[1];
  if (kilobytes !== undefined) return Number(kilobytes) * KILOBYTE;
  const ways = /(\d)-way/.exec(text)?.[1];
  if (ways !== undefined) return Number(ways) * 16 * KILOBYTE;
  return /SRAM/.test(text) ? 0 : undefined;
}
