import { contains } from '../../devices/device';
import { fieldsOfWord, SET_WORDS, type ParameterSet } from './parameter-set';
import { EDMA, EDMA3, FIRST_QUICK_CHANNEL } from './register-map';
import type { Operands, Step } from './steps';

/** A step with the values of its operands, which the step's own operands then only stand for. */
export type Action = [Step, Operands];

export const GIVEN = 0;
const CHANNEL_REGISTERS = new Map<number, ['trigger' | 'enable' | 'disable', firstChannel: number]>(
  [
    [EDMA3.eventSet, ['trigger', 0]],
    [EDMA3.eventSet + 4, ['trigger', 32]],
    [EDMA3.eventEnable, ['enable', 0]],
    [EDMA3.eventEnable + 4, ['enable', 32]],
    [EDMA3.eventDisable, ['disable', 0]],
    [EDMA3.eventDisable + 4, ['disable', 32]],
    [EDMA3.quickEnable, ['enable', FIRST_QUICK_CHANNEL]],
    [EDMA3.quickDisable, ['disable', FIRST_QUICK_CHANNEL]],
  ],
);
/** The one QDMA channel of the older EDMA. */
export const OLDER_QUICK_CHANNEL = -1;

export function edma3Actions(controller: number, offset: number, word: number): Action[] {
  const { channelMap, quickMap, parameters, setBytes, globalChannels, shadowRegions } = EDMA3;
  if (offset >= parameters) {
    const channel = Math.floor((offset - parameters) / setBytes);
    return [setting('edma3', { controller, channel }, (offset % setBytes) >> 2, word)];
  }
  if (contains(channelMap, offset) || contains(quickMap, offset)) {
    const channel = (offset - channelMap.origin) >> 2;
    const next = Number.isNaN(word) ? NaN : (word & 0x3fff) >> 5;
    const mapping: Action = [
      { does: 'map-channel', channel: GIVEN, next: GIVEN },
      { controller, channel, next },
    ];
    if (contains(channelMap, offset)) return [mapping];
    const trigger = { controller, channel, word: Number.isNaN(word) ? NaN : (word >> 2) & 7 };
    return [mapping, [{ does: 'trigger-on', channel: GIVEN, word: GIVEN }, trigger]];
  }
  const isShadow = contains(shadowRegions, offset);
  const found = CHANNEL_REGISTERS.get(
    isShadow ? offset % EDMA3.regionBytes : offset - globalChannels,
  );
  if (!found) return [];
  const [does, first] = found;
  return bitsOf(word).map((bit) => [
    { does, channel: GIVEN },
    { controller, channel: first + bit },
  ]);
}

/** Only parameter sets have fields of 16 bits. */
export function halfWordActions(controller: number, offset: number, value: number): Action[] {
  const { parameters, setBytes } = EDMA3;
  const halves = SET_WORDS.edma3[(offset % setBytes) >> 2];
  const field = halves.length === 2 ? halves[(offset >> 1) & 1] : undefined;
  if (offset < parameters || !field) return [];
  const channel = Math.floor((offset - parameters) / setBytes);
  const step: Step = { does: 'set-parameters', format: 'edma3', channel: GIVEN };
  return [[step, { controller, channel, [field]: value }]];
}

/** A set is known by its offset, which is also what a link field holds. */
export function edmaActions(address: number, word: number, before: number): Action[] {
  const { parameters, setBytes, quick, eventEnable, eventSet } = EDMA;
  if (contains(parameters, address)) {
    const [offset, within] = [
      address - parameters.origin,
      (address - parameters.origin) % setBytes,
    ];
    return [setting('edma', { channel: offset - within }, within >> 2, word)];
  }
  if (contains(quick, address)) {
    const [offset, half, channel] = [address - quick.origin, quick.length / 2, OLDER_QUICK_CHANNEL];
    const start: Action[] =
      offset < half ? [] : [[{ does: 'trigger', channel: GIVEN }, { channel }]];
    return [setting('edma', { channel }, (offset % half) >> 2, word), ...start];
  }
  const each = (
    does: 'trigger' | 'enable' | 'disable',
    registers: number[],
    bits: number,
  ): Action[] =>
    (registers.includes(address) ? bitsOf(bits) : []).map((bit) => [
      { does, channel: GIVEN },
      { channel: (32 * registers.indexOf(address) + bit) * setBytes },
    ]);
  if (Number.isNaN(word)) return [];
  return [
    ...each('trigger', eventSet, word),
    ...each('enable', eventEnable, word & ~before),
    ...each('disable', eventEnable, before & ~word),
  ];
}

function setting(
  format: ParameterSet['format'],
  set: Operands,
  index: number,
  word: number,
): Action {
  const step: Step = { does: 'set-parameters', format, channel: GIVEN };
  return [step, { ...set, ...fieldsOfWord(format, index, word) }];
}

function bitsOf(word: number): number[] {
  return Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => (word >>> bit) & 1);
}
