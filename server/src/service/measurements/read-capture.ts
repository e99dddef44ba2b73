import { InputError } from '../../project/errors';
import type { MeasurementFile } from '../../project/settings';
import type { SourceFile, Sources } from '../../project/source';
import { END_OF_CORE, readAetData } from './aet-data';
import type { Capture } from './capture';
import { readCoreTrace, readTracer } from './ccs-trace';
import { readPlainCsv } from './plain-csv';
import { Sheet } from './sheet';

/** The start of a ZIP or an OLE file. */
const WORKBOOK = ['PK\x03\x04', '\xd0\xcf'];

/** A long trace is read once, and not again at each keystroke. */
const captures = new WeakMap<SourceFile, { options: string; capture: Capture }>();

/** Throws an InputError for a file that is missing or in no known format. */
export function loadCapture(sources: Sources, named: MeasurementFile): Capture {
  const file = sources.read(named.file);
  if (!file) throw new InputError('it cannot be read');
  const options = JSON.stringify(named);
  const known = captures.get(file);
  const capture = known?.options === options ? known.capture : readCapture(file.text, named);
  captures.set(file, { options, capture });
  return capture;
}

/** The content decides the format, not the file's name. */
export function readCapture(text: string, named: MeasurementFile): Capture {
  if (text.trim() === '') throw new InputError('it is empty');
  if (WORKBOOK.some((mark) => text.startsWith(mark)))
    throw new InputError('it is a workbook; save it as CSV');
  if (END_OF_CORE.test(text)) return readAetData(text);
  const sheet = new Sheet(text, named.columns ?? {});
  if (sheet.has('metric') && sheet.has('value')) return readPlainCsv(sheet);
  if (sheet.has('domain') && sheet.has('class') && sheet.has('data')) return readTracer(sheet);
  if (sheet.has('deltaCycles')) return readCoreTrace(sheet, named);
  throw new InputError(
    'it needs the columns "metric" and "value", or "Delta Cycles", or "Domain", "Class" and "Data"',
  );
}
