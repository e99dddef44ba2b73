import { contains, type AddressRange, type Device } from '../../devices/device';
import { edma3Actions, edmaActions, GIVEN, halfWordActions, type Action } from './dma-registers';
import * as map from './register-map';

const IDMA_FILL = 1 << 16;

/** Turns direct writes to control registers into the steps that library calls take. */
export class Registers {
  private readonly words = new Map<number, number>();
  private events: Set<number> | undefined;
  private readonly ranges: AddressRange[];

  constructor(private readonly device: Device) {
    this.ranges = map.controlRanges(device);
  }

  write(address: number, word: number, isHalf: boolean): Action[] {
    if (!this.ranges.some((range) => contains(range, address))) return [];
    const controller = map
      .edma3Controllers(this.device)
      .find((origin) => contains({ origin, length: map.EDMA3.length }, address));
    if (isHalf)
      return controller === undefined
        ? []
        : halfWordActions(controller, address - controller, word);
    const before = this.words.get(address) ?? 0;
    this.words.set(address, word);
    if (map.hasOlderEdma(this.device) && address >= map.EDMA.parameters.origin)
      return edmaActions(address, word, before);
    if (controller !== undefined) return edma3Actions(controller, address - controller, word);
    return [...this.operations(address, word), ...this.settings(address, word)];
  }

  /** Of the registers that start and enable channels, only the older enable register keeps its bits. */
  read(address: number): number {
    this.events ??= new Set(map.eventRegisters(this.device));
    if (!this.events.has(address)) return NaN;
    return map.EDMA.eventEnable.includes(address) ? (this.words.get(address) ?? 0) : 0;
  }

  private operations(address: number, word: number): Action[] {
    const block = map.BLOCK_REGISTERS.get(address);
    const whole = map.GLOBAL_REGISTERS.get(address);
    // The controller runs one operation at a time, so a new one ends the one before it.
    const earlier: Action = [{ does: 'await-cache' }, {}];
    if (block) {
      const range = { address: this.wordAt(address - 4), bytes: 4 * word, wait: 0 };
      return [earlier, [{ does: block.action, level: block.level, unsplit: true }, range]];
    }
    if (whole)
      return word === 0 ? [] : [earlier, [{ does: whole.action, level: whole.level }, { wait: 0 }]];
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
