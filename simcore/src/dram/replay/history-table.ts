import { Controller } from '../controller/controller';
import { policies } from '../controller/policies';
import { burstClocks } from '../device/protocol';
import { addressMapOf, type DramSystem } from '../system';

/** Each request is one symbol: bit 0 is set for a write, and bit 1 for a row miss. */
export const WRITE_BIT = 1;
export const MISS_BIT = 2;
export const SYMBOL_BITS = 2;
export const HISTORY_LENGTH = 10;
export const TABLE_ENTRIES = 2 ** (SYMBOL_BITS * HISTORY_LENGTH);

/**
 * After Feldmann et al., "Fast and Accurate DRAM Simulation: Can we Further Accelerate it?".
 * For each history of requests to one bank, served in order from a queue that never runs dry: the
 * clocks between the last two column commands. One exact run over every history fills it.
 */
export function buildHistoryTable(system: DramSystem): Uint32Array {
  const { timing } = system.device;
  const table = new Uint32Array(TABLE_ENTRIES);
  const symbols = deBruijnSequence(2 ** SYMBOL_BITS, HISTORY_LENGTH);
  let history = 0;
  let previous = 0;
  const controller = new Controller(
    system,
    { ...policies.fcfs, refresh: 'off' },
    {
      completed({ sequence, isWrite }, doneAt) {
        const column = doneAt - burstClocks(system.device) - (isWrite ? timing.CWL : timing.CL);
        history = extendHistory(history, symbols[sequence]);
        table[history] = column - previous;
        previous = column;
      },
    },
  );
  const { bankStride } = addressMapOf(system);
  let address = 0;
  for (const symbol of symbols) {
    if (symbol & MISS_BIT) address = bankStride - address;
    controller.submit(address, 1, (symbol & WRITE_BIT) !== 0, 0, 0);
  }
  controller.finish();
  return table;
}

export function extendHistory(history: number, symbol: number): number {
  return ((history << SYMBOL_BITS) | symbol) & (TABLE_ENTRIES - 1);
}

/** The shortest sequence that holds every string of `length` symbols: the Lyndon words, joined. */
export function deBruijnSequence(symbols: number, length: number): Uint8Array {
  const cycle = symbols ** length;
  const sequence = new Uint8Array(cycle + length - 1);
  const word = [0];
  let filled = 0;
  while (word.length > 0) {
    const period = word.length;
    if (length % period === 0) for (const symbol of word) sequence[filled++] = symbol;
    while (word.length < length) word.push(word[word.length - period]);
    while (word.at(-1) === symbols - 1) word.pop();
    if (word.length > 0) word[word.length - 1]++;
  }
  return sequence.copyWithin(cycle, 0, length - 1);
}
