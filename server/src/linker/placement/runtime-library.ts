import { alignUp } from '#simcore/program/arithmetic';
import type { Conventions } from './conventions';
import type { ContentKind } from './layout';
import { FETCH_PACKET, type Piece } from './piece';

const STREAM_IO =
  /^(v?f?printf|v?f?scanf|f?puts|f?putc|putchar|f?gets|f?getc|getchar|f(re)?open|fclose|fread|fwrite|fseek|ftell|fflush|rewind|perror|setvbuf|_?_?(c6xabi_)?abort_msg)$/;
const FORMATTING = /printf$|scanf$/;
const ALLOCATION = /^(malloc|calloc|realloc|memalign)$/;

/** Typical bytes of library code, from the maps of compilers 7.4 and 8.x. */
const START_UP_CODE = 0x600;
const STREAM_CODE = 0x2400;
const FORMATTING_CODE = 0x4000;
const ALLOCATION_CODE = 0x600;
const CODE_PER_OTHER_FUNCTION = 0x140;
const SMALL_LIBRARY_DATA = 0x18;
const DATA_PER_OTHER_FUNCTION = 0x10;
/** The header of a COFF initialisation record; an EABI table entry is as large. */
const RECORD_BYTES = 8;

type LibraryData = [object: string, section: string, size: number];

/** The stream tables are large enough to lie ahead of users' arrays. */
function streamData({ eabi, commons, fewStreams }: Conventions): LibraryData[] {
  const buffer: LibraryData = ['trgmsg.obj', '.cio', 0x120];
  if (!eabi) return [buffer, ['defs.obj', '.far', 0x324], ['lowlev.obj', '.far', 0x11c]];
  const share = fewStreams ? 0.5 : 1;
  return [
    buffer,
    ['defs.obj', commons ? '.far:__TI_tmpnams' : '.far', 0x140 * share],
    ['defs.obj', '.fardata:_ftable', 0x1e0 * share],
    ['lowlev.obj', '.fardata:_stream', 0xa0 * share],
    ['lowlev.obj', '.fardata:_device', 0x78],
  ];
}

const CHARACTER_CLASSES: LibraryData = ['ctype.obj', '.const:.string:_ctypes_', 0x101];

/** The event table of the Chip Support Library for the C62x, C67x and C64x. */
const INTERRUPT_EVENTS: LibraryData = ['csl_irq.obj', '.far', 0xf4];

/** Streams allocate their buffers, so they bring the heap into the link as malloc does. */
export function usesHeap(called: string[]): boolean {
  return called.some((name) => ALLOCATION.test(name) || STREAM_IO.test(name));
}

/**
 * Stand-ins for what only a map can show: library code and data, and the initialisation tables.
 * `called` names the functions that the linked code uses and no C file defines.
 */
export function libraryPieces(
  called: string[],
  initializedBytes: number,
  conventions: Conventions,
): Piece[] {
  const uses = (pattern: RegExp): boolean => called.some((name) => pattern.test(name));
  const others = called.filter(
    (name) => ![/^_|^c7x::/, STREAM_IO, FORMATTING, ALLOCATION].some((known) => known.test(name)),
  ).length;
  const code =
    START_UP_CODE +
    others * CODE_PER_OTHER_FUNCTION +
    (uses(STREAM_IO) ? STREAM_CODE : 0) +
    (uses(FORMATTING) ? FORMATTING_CODE : 0) +
    (usesHeap(called) ? ALLOCATION_CODE : 0);
  const tables = [
    ...(uses(STREAM_IO) ? streamData(conventions) : []),
    ...(uses(/^IRQ_/) && !conventions.compactCode ? [INTERRUPT_EVENTS] : []),
    ...(uses(FORMATTING) ? [CHARACTER_CLASSES] : []),
  ];
  const data = SMALL_LIBRARY_DATA + others * DATA_PER_OTHER_FUNCTION;
  return [
    standIn('.text', 'code', alignUp(code, FETCH_PACKET)),
    standIn(sectionFor(conventions.eabi ? '.fardata' : '.far', conventions), 'uninitialized', data),
    standIn('.cinit', 'initialized', initializedBytes + data + 4 * RECORD_BYTES),
    ...tables.map((table) => tablePiece(table, conventions)),
  ];
}

const LIBRARY = 'rts.lib';

function standIn(name: string, kind: ContentKind, size: number): Piece {
  const align = kind === 'code' ? FETCH_PACKET : 4;
  return { ...libraryPiece(name, kind, size, align), elastic: size };
}

function tablePiece([object, name, size]: LibraryData, conventions: Conventions): Piece {
  const kind = name.startsWith('.const') ? 'initialized' : 'uninitialized';
  return {
    ...libraryPiece(sectionFor(name, conventions), kind, size, conventions.arrayAlignment),
    object,
  };
}

function sectionFor(name: string, { flatData }: Conventions): string {
  return flatData ? name.replace(/^\.fardata/, '.data').replace(/^\.far/, '.bss') : name;
}

function libraryPiece(name: string, kind: ContentKind, size: number, align: number): Piece {
  const common = { object: '(estimate)', library: LIBRARY, members: [], estimated: true };
  return { ...common, name, kind, size, align, status: 'linked' };
}
