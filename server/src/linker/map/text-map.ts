import type { MapContents, MapPiece, MapRange, MapSection } from './link-map';

const HEADING =
  /^(MEMORY CONFIGURATION|SE\w+ ALLOCATION MAP|GLOBAL (?:DATA )?SYMBOLS|MODULE SUMMARY|LINKER GENERATED|FAR CALL|LOCAL SYMBOLS)/;
const RANGE = /^(?:PAGE (\d+): )?(\S+) ([\da-f]{8,16}) ([\da-f]{8,16}) ([\da-f]{8,16})\b/i;
const SECTION = /^(\S+) (\d+) ([\da-f]{8,16}) ([\da-f]{8,16})\b(.*)/i;
const PIECE = /^([\da-f]{8,16}) ([\da-f]{8,16}) (.*)/i;
const SYMBOL = /^(?:(?:\d{1,2}|abs) )?([\da-f]{8,16}) (\S+)$/i;

/** No real line comes near this; it bounds the pattern matching on files that are not maps. */
const LONGEST_LINE = 2000;

export function parseTextMap(text: string): MapContents | undefined {
  const parts = splitAtHeadings(text);
  const sectionLines = parts.get('SECTION ALLOCATION MAP');
  if (!sectionLines || text.includes('FAILED TO ALLOCATE')) return undefined;
  return {
    banner: (parts.get('') ?? []).find((line) => line.includes(' Linker '))?.trim() ?? '',
    ranges: readRanges(parts.get('MEMORY CONFIGURATION') ?? []),
    sections: readSections(sectionLines),
    symbols: readSymbols(parts.get('GLOBAL SYMBOLS') ?? []),
  };
}

/** Runs of blanks become one, so that only a leading blank tells a piece from a section. */
function splitAtHeadings(text: string): Map<string, string[]> {
  let lines: string[] = [];
  const parts = new Map([['', lines]]);
  for (const written of text.split(/[\r\n]+/)) {
    const line = written.slice(0, LONGEST_LINE).replace(/\s+/g, ' ').trimEnd();
    const heading = HEADING.exec(line)?.[1];
    if (heading) {
      lines = parts.get(heading) ?? [];
      parts.set(heading, lines);
    } else if (line) {
      lines.push(line);
    }
  }
  return parts;
}

function readRanges(lines: string[]): MapRange[] {
  const ranges: MapRange[] = [];
  let page = 0;
  for (const line of lines) {
    page = Number(/^ ?PAGE (\d+):/.exec(line)?.[1] ?? page);
    const match = RANGE.exec(line.trim());
    if (!match) continue;
    const [origin, length, used] = match.slice(3).map(hex);
    ranges.push({ name: match[2], page, origin, length, used });
  }
  return ranges;
}

function readSections(lines: string[]): MapSection[] {
  const sections: MapSection[] = [];
  let current: MapSection | undefined;
  let longName = '';
  let library = '';
  for (const line of lines) {
    if (line.startsWith(' ')) {
      const piece = readPiece(line.trim(), library);
      library = piece?.library ?? library;
      if (piece && current) addPiece(current, piece);
      continue;
    }
    const match = SECTION.exec(line);
    if (!match) {
      longName = line;
      continue;
    }
    current = readSection(match, match[1] === '*' ? longName : match[1]);
    if (current) sections.push(current);
  }
  return sections;
}

function readSection(match: RegExpExecArray, name: string): MapSection | undefined {
  const attributes = match[5];
  if (/DSECT|COPY SECTION/.test(attributes)) return undefined;
  const origin = hex(match[3]);
  const run = /RUN ADDR = ([\da-f]{1,16})/i.exec(attributes);
  return {
    name,
    page: Number(match[2]),
    address: run ? hex(run[1]) : origin,
    loadAddress: run ? origin : undefined,
    size: hex(match[4]),
    initialized: !/UNINITIALIZED|NOLOAD/.test(attributes),
    pieces: [],
  };
}

/** A line that starts with a colon continues the library of the line before. */
function readPiece(line: string, previousLibrary: string): MapPiece | undefined {
  const match = PIECE.exec(line);
  if (!match || match[3].startsWith('--HOLE--')) return undefined;
  const description = match[3].replace(/ \[[^[\]]*\]$/, '');
  const open = description.lastIndexOf('(');
  if (open < 0) return undefined;
  const name = description.slice(open + 1).replace(/\)$/, '');
  const [first, member] = description.slice(0, open).split(/(?:^| ): /);
  const place = { name, address: hex(match[1]), size: hex(match[2]) };
  if (member === undefined) return { ...place, object: first.trim() };
  return { ...place, object: member.trim(), library: first || previousLibrary };
}

/** Pieces are listed at their load addresses. */
function addPiece(section: MapSection, piece: MapPiece): void {
  const offset = piece.address - (section.loadAddress ?? section.address);
  if (offset < 0 || offset + piece.size > section.size) return;
  section.pieces.push({ ...piece, address: section.address + offset });
}

function readSymbols(lines: string[]): Map<string, number> {
  const symbols = new Map<string, number>();
  for (const line of lines) {
    const match = SYMBOL.exec(line.trim());
    if (match) symbols.set(match[2], hex(match[1]));
  }
  return symbols;
}

function hex(digits: string): number {
  return parseInt(digits, 16);
}
