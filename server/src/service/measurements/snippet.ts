import type { Device } from '#simcore/devices/device';
import { stringify } from 'csv-stringify/sync';
import type { Analysis } from '../../analysis/analysis';
import { visitStatements } from '../../c/walk';
import type { LoopShape, Statement } from '../../c/model';
import { InputError } from '../../project/errors';
import type { SourceFile, Span, TextEdit } from '../../project/source';
import { lastLineOf, placeOf } from '../places';

/** Lines that belong to the loop below them, such as MUST_ITERATE. */
const LOOP_PREAMBLE = /(^[ \t]*(#[ \t]*pragma\b|\/[/*][ \t]*stallscope-).*\r?\n)*[ \t]*(?![^])/m;

/** Printed with every row, so that any stretch of the output is a file that can be read. */
const HEADER = 'file,line,function,metric,value,runs';

interface Timer {
  header: string;
  /** Statements that leave the time in `stallscope_time`, and make that the time since. */
  start: string[];
  stop: string[];
}

/** Reading TSCL latches TSCH, so their order matters. Any write starts the counter. */
const C6000_TIMER: Timer = {
  header: 'c6x.h',
  start: [
    'unsigned long long stallscope_time, stallscope_end;',
    'TSCL = 0;',
    'stallscope_time = TSCL;',
    'stallscope_time += (unsigned long long)TSCH << 32;',
  ],
  stop: [
    'stallscope_end = TSCL;',
    'stallscope_end += (unsigned long long)TSCH << 32;',
    'stallscope_time = stallscope_end - stallscope_time;',
  ],
};

const C7000_TIMER: Timer = {
  header: 'c7x.h',
  start: ['unsigned long long stallscope_time = __TSC;'],
  stop: ['stallscope_time = __TSC - stallscope_time;'],
};

/**
 * Wraps the innermost loop at a line in reads of the timestamp counter, and prints a row of the
 * plain CSV. Throws an InputError where there is no such loop or counter.
 */
export function timingEdits(analysis: Analysis, path: string, line: number): TextEdit[] {
  const timer = timerOf(analysis.target?.device);
  const file = analysis.sources.read(path);
  const found = loopAt(analysis, path, line);
  if (!file || !found) throw new InputError(`line ${line} is in no loop`);
  const { loop, owner } = found;
  const { start, end } = loop.span;
  if (!/^(for|while|do)\b/.test(file.text.slice(start, end))) {
    throw new InputError('the loop comes from a macro');
  }
  const eol = file.text.includes('\r\n') ? '\r\n' : '\n';
  const lineStart = start - file.positionAt(start).column + 1;
  const indent = /^[ \t]*/.exec(file.text.slice(lineStart, start))?.[0] ?? '';
  const isFirstOnLine = lineStart + indent.length === start;
  const preamble = isFirstOnLine
    ? (LOOP_PREAMBLE.exec(file.text.slice(0, start))?.index ?? lineStart)
    : start;
  const block = (lines: string[]): string => lines.map((text) => indent + text).join(eol);
  const insertion = (offset: number, text: string): TextEdit => ({
    span: { file: path, start: offset, end: offset },
    text,
  });

  const includes = [timer.header, 'stdio.h'].filter((header) => !isIncluded(file, header));
  const opening = block(['{', ...timer.start]) + eol;
  const edits = [insertion(preamble, opening)];
  if (includes.length > 0)
    edits.unshift(insertion(0, includes.map((header) => `#include <${header}>${eol}`).join('')));
  // The row names the line on which the loop stands once the edits are made.
  const added = edits.reduce((lines, { text }) => lines + text.split('\n').length - 1, 0);
  const place = placeOf(analysis, loop.span);
  const row = [quoted(place.file), place.line + added, owner, 'cycles'].join();
  const print = `printf("%s,%llu,1\\n", ${cString(row)}, stallscope_time);`;
  return [...edits, insertion(end, eol + block([...timer.stop, `puts("${HEADER}");`, print, '}']))];
}

function timerOf(device: Device | undefined): Timer {
  if (!device) throw new InputError('the project is for a device that is not modelled');
  if (device.family === 'c7x') return C7000_TIMER;
  if (device.family === 'c64x+' || device.family === 'c66x') return C6000_TIMER;
  throw new InputError(`the ${device.name} has no timestamp counter; use one of its timers`);
}

function loopAt(
  analysis: Analysis,
  path: string,
  line: number,
): { loop: Statement & LoopShape; owner: string } | undefined {
  const covers = (span: Span): boolean =>
    span.file === path &&
    placeOf(analysis, span).line <= line &&
    line <= lastLineOf(analysis, span);
  let innermost: ReturnType<typeof loopAt>;
  for (const { body, name } of analysis.link.program.functions.values()) {
    if (!body || !covers(body.span)) continue;
    visitStatements(body, (statement) => {
      if (statement.kind === 'loop' && covers(statement.span))
        innermost = { loop: statement, owner: name };
    });
  }
  return innermost;
}

function isIncluded({ text }: SourceFile, header: string): boolean {
  return text.includes(`<${header}>`) || text.includes(`"${header}"`);
}

function quoted(cell: string): string {
  return stringify([[cell]], { escape_formulas: true, eof: false, quoted_match: /[\r\n]/ });
}

/** All but plain ASCII becomes octal escapes, so no name can end the string or form a trigraph. */
function cString(text: string): string {
  const escaped = text.replace(/[^\w ,./:+-]/gu, (character) =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join(''),
  );
  return `"${escaped}"`;
}
