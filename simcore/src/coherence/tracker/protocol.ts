import type { Device } from '../../devices/device';
import type { CacheOperation } from '../../program/machine';

/** What a family's hardware does for coherence (SPRU609, SPRU610, SPRAA84 and SPRUGY8). */
export interface Protocol {
  /** A transfer into L2 SRAM drops the L1D line; otherwise it updates it. */
  snoopedWriteDrops: boolean;
  /** What a transfer out of L2 SRAM does to a dirty L1D line. */
  snoopedRead: 'drops' | 'cleans' | 'forwards';
  /** A transfer into L2 SRAM invalidates L1P. */
  snoopsCode: boolean;
  flushesOnResize: boolean;
  /** Block operations for which there is no register. */
  lacks: Pick<CacheOperation, 'level' | 'action'>[];
}

const L1D_WRITEBACK = { level: 'l1d', action: 'writeback' } as const;
const C64X: Protocol = {
  snoopedWriteDrops: true,
  snoopedRead: 'cleans',
  snoopsCode: true,
  flushesOnResize: false,
  lacks: [L1D_WRITEBACK],
};
const C64X_PLUS: Protocol = {
  snoopedWriteDrops: false,
  snoopedRead: 'forwards',
  snoopsCode: false,
  flushesOnResize: true,
  lacks: [],
};

/** Coherence is checked only on these. */
export const PROTOCOLS: Partial<Record<Device['family'], Protocol>> = {
  c620x: { ...C64X_PLUS, flushesOnResize: false },
  c621x: {
    ...C64X,
    snoopedRead: 'drops',
    lacks: [
      L1D_WRITEBACK,
      { level: 'l1d', action: 'invalidate' },
      { level: 'l2', action: 'invalidate' },
    ],
  },
  c64x: C64X,
  'c64x+': C64X_PLUS,
  c66x: C64X_PLUS,
  c7x: { ...C64X_PLUS, snoopedWriteDrops: true },
};
