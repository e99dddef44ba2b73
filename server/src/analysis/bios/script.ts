import type { CacheLevel } from '#simcore/devices/device';
import type { SourceFile } from '../../project/source';
import {
  chipEnableRegions,
  maskedRegions,
  sizeNamed,
  type BiosConfiguration,
} from './configuration';
import { heapsOf } from './heaps';

/** SYS/BIOS's .cfg and DSP/BIOS's .tcf are both JavaScript. */

const STRING_OR_COMMENT = /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)/g;
const PROPERTY = /\b(\w{1,40})\s*[:=](?!=)\s*([^;,{}\n]*)/g;
const SET_MAR = /\bsetMarMeta\s*\(([^,()]*),([^,()]*),([^()]*)\)/g;
const FUNCTION = /["']&(\w+)["']|\bprog\.extern\(\s*["'](\w+)["']/g;
const IMPORT = /\b(importFile|includeFile|loadCapsule)\b/;
const HANDLER = /hwi|swi|clock|timer|prd|clk|event|ecm/i;

const SIZE_PROPERTIES: [RegExp, CacheLevel][] = [
  [/^(l2Size|l2Mode|C64PLUSL2CFG|C6[24]1XCCFGL2MODE)$/, 'l2'],
  [/^(l1dSize|l1DMode|C64PLUSL1DCFG)$/, 'l1d'],
  [/^(l1pSize|l1PMode|C64PLUSL1PCFG)$/, 'l1p'],
];

/** Undefined for a script that configures neither kernel. */
export function readScript(file: SourceFile): BiosConfiguration | undefined {
  const text = file.text.replace(STRING_OR_COMMENT, (found) =>
    found.startsWith('/') ? ' '.repeat(found.length) : found,
  );
  const isSysBios = text.includes('ti.sysbios');
  if (!isSysBios && !/\.tcf$/i.test(file.path)) return undefined;
  const read: BiosConfiguration = {
    kernel: isSysBios ? 'SYS/BIOS' : 'DSP/BIOS',
    sizes: {},
    regions: [],
    incomplete: false,
    ...threadsOf(text),
    heaps: heapsOf(text, (offset) => isConditional(text, offset)),
  };
  for (const { 0: whole, 1: name, 2: value, index } of text.matchAll(PROPERTY)) {
    const level = SIZE_PROPERTIES.find(([pattern]) => pattern.test(name))?.[1];
    const regions = regionsOf(name);
    if (!level && !regions) continue;
    const number = level ? sizeNamed(value) : numberOf(value);
    if (number === undefined || isConditional(text, index)) read.incomplete = true;
    else if (regions) read.regions.push(...regions(number));
    else if (level)
      read.sizes[level] = {
        bytes: number,
        span: { file: file.path, start: index, end: index + whole.trimEnd().length },
      };
  }
  for (const { 1: base, 2: size, 3: value, index } of text.matchAll(SET_MAR)) {
    const [origin, length] = [numberOf(base), numberOf(size)];
    const cacheable = /\b(Mar_ENABLE|PC)\b/.test(value) || ((numberOf(value) ?? 0) & 1) === 1;
    if (origin === undefined || length === undefined || isConditional(text, index))
      read.incomplete = true;
    else read.regions.push({ origin, length, cacheable });
  }
  // What the script itself says about cacheability follows its imports, and so holds.
  read.incomplete ||= read.regions.length === 0 && IMPORT.test(text);
  return read;
}

function regionsOf(name: string): ((mask: number) => BiosConfiguration['regions']) | undefined {
  const first = /^(?:C64PLUS)?MAR(\d+)(?:_|to)\d+$/.exec(name)?.[1];
  if (first !== undefined) return (mask) => maskedRegions(Number(first), 32, mask);
  const space = /^C641XMARCE([0-3])$/.exec(name)?.[1];
  if (space !== undefined) return (mask) => maskedRegions(128 + 16 * Number(space), 16, mask);
  if (name === 'C641XMAREMIFB') return (mask) => maskedRegions(96, 16, mask);
  return name === 'C621XMAR' ? chipEnableRegions : undefined;
}

function numberOf(text: string): number | undefined {
  return /^\s*(0x[\da-f]+|\d+)\s*$/i.test(text) ? Number(text) : undefined;
}

/** Whether a block other than an object literal is open at this offset, or an `if` leads up to it. */
function isConditional(text: string, offset: number): boolean {
  const before = text.slice(0, offset);
  const open: boolean[] = [];
  for (const [token] of before.matchAll(/(?:\)|\belse)\s*\{|[{}]/g)) {
    if (token === '}') open.pop();
    else open.push(token !== '{');
  }
  const statement = before.slice(Math.max(before.lastIndexOf(';'), before.lastIndexOf('}')) + 1);
  return open.includes(true) || /\b(if|else)\b/.test(statement);
}

function threadsOf(text: string): Pick<BiosConfiguration, 'tasks' | 'handlers'> {
  const threads = { tasks: [] as string[], handlers: [] as string[] };
  for (const statement of text.split(/[;\n]/)) {
    for (const found of statement.matchAll(FUNCTION)) {
      const kind =
        HANDLER.test(statement.slice(0, found.index)) && !/task|tsk/i.test(statement)
          ? 'handlers'
          : 'tasks';
      threads[kind].push(found[1] ?? found[2]);
    }
  }
  return threads;
}
