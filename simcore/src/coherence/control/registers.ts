import { contains, type AddressRange, type Device } from '../../devices/device';
import * as map from './register-map';
import type { Operands, ParameterField, Step } from './steps';

/** A step with the values of its operands, which the step's own operands then only stand for. */
export type Action = [Step, Operands];

const GIVEN = 0;
/** The words of an EDMA3 set, each whole or as its low and high half. */
export const SET_WORDS: (ParameterField | undefined)[][] = [
  ['options'],
  ['source'],
  ['aCount', 'bCount'],
  ['destination'],
  ['sourceB', 'destinationB'],
  ['link', undefined],
  ['sourceC', 'destinationC'],
  ['cCount', undefined],
];
const CHANNEL_REGISTERS = new Map<number, 'trigger' | 'enable' | 'disable'>([
  [map.EDMA3.eventSet, 'trigger'],
  [map.EDMA3.eventEnable, 'enable'],
  [map.EDMA3.eventDisable, 'disable'],
]);
const IDMA_FILL = 1 << 16;

/** Turns direct writes to control registers into the steps that library calls take. */
export class Registers {
  private readonly words = new Map<number, number>();

  private readonly ranges: AddressRange[];

  constructor(private readonly device: Device) {
    this.ranges = map.controlRanges(device);
  }

  write(address: number, word: number): Action[] {
    if (!this.ranges.some((range) => contains(range, address))) return [];
    this.words.set(address, word);
    const controller = map
      .edma3Controllers(this.device)
      .find((origin) => contains({ origin, length: map.EDMA3.length }, address));
    if (controller !== undefined) return dmaActions(controller, address - controller, word);
    return [...this.operations(address, word), ...this.settings(address, word)];
  }

  private operations(address: number, word: number): Action[] {
    const block = map.BLOCK_REGISTERS.get(address);
    const whole = map.GLOBAL_REGISTERS.get(address);
    // Such code goes on to poll a register or to fence, which is not followed: it is trusted to.
    if (block) {
      const range = { address: this.wordAt(address - 4), bytes: 4 * word };
      return [[{ does: block.action, level: block.level, unsplit: true }, range]];
    }
    if (whole) return word === 0 ? [] : [[{ does: whole.action, level: whole.level }, {}]];
    if (address === map.PREFETCH_COMMAND) return [[{ does: 'drop-prefetched' }, {}]];
    if (address !== map.IDMA.count) return [];
    const operands = {
      source: word & IDMA_FILL ? undefined : this.wordAt(map.IDMA.source),
      destination: this.wordAt(map.IDMA.destination),
      bytes: word & 0xfffc,
      channel: map.IDMA.count,
    };
    return [[{ does: 'transfer', engine: 'idma', bytes: GIVEN }, operands]];
  }

  private settings(address: number, word: number): Action[] {
    const level = map.SIZE_REGISTERS.get(address);
    const bits = (mask: number): number => (Number.isNaN(word) ? NaN : word & mask);
    if (level) {
      const flushed = [...map.INVALIDATE_BITS].filter(([bit]) => level === 'l2' && word & bit);
      return [
        [{ does: 'resize', level, mode: GIVEN }, { mode: bits(7) }],
        ...flushed.map(([, level]): Action => [{ does: 'invalidate', level }, {}]),
      ];
    }
    const frozen = map.FREEZE_REGISTERS.get(address);
    if (frozen) return [[{ does: word & 1 ? 'freeze' : 'unfreeze', level: frozen }, {}]];
    if (contains(map.MAR_REGISTERS, address)) {
      const { cacheable, prefetchable } = map.MAR_BITS;
      const operands = {
        register: address,
        enabled: bits(cacheable),
        prefetch: bits(prefetchable),
      };
      return [[{ does: 'set-cacheable' }, operands]];
    }
    if (!contains(map.MPAX_REGISTERS, address) || Number.isNaN(word)) return [];
    const segment = (address - map.MPAX_REGISTERS.origin) >> 3;
    const half = address & 4 ? { logical: word >>> 12, size: word & 31 } : { physical: word >>> 8 };
    return [
      [
        { does: 'map-segment', segment: GIVEN },
        { segment, ...half },
      ],
    ];
  }

  private wordAt(address: number): number {
    return this.words.get(address) ?? NaN;
  }
}

function dmaActions(controller: number, offset: number, word: number): Action[] {
  const { channelMap, parameters, setBytes, globalChannels, shadowRegions, regionBytes } =
    map.EDMA3;
  if (contains(channelMap, offset)) {
    const channel = (offset - channelMap.origin) >> 2;
    const next = Number.isNaN(word) ? NaN : (word & 0x3fff) / setBytes;
    return [
      [
        { does: 'map-channel', channel: GIVEN, next: GIVEN },
        { controller, channel, next },
      ],
    ];
  }
  if (offset >= parameters) {
    const operands: Operands = {
      controller,
      channel: Math.floor((offset - parameters) / setBytes),
    };
    const fields = SET_WORDS[(offset % setBytes) >> 2];
    fields.forEach((field, half) => {
      const isWhole = fields.length === 1 || Number.isNaN(word);
      if (field) operands[field] = isWhole ? word : (word >>> (16 * half)) & 0xffff;
    });
    return [[{ does: 'set-parameters', format: 'edma3', channel: GIVEN }, operands]];
  }
  const register = contains(shadowRegions, offset) ? offset % regionBytes : offset - globalChannels;
  const does = CHANNEL_REGISTERS.get(register & ~4);
  if (!does) return [];
  const bits = Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => (word >>> bit) & 1);
  const first = register & 4 ? 32 : 0;
  return bits.map((bit) => [
    { does, channel: GIVEN },
    { controller, channel: first + bit },
  ]);
}
