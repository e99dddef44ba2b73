import type { Fault, StreamRecord } from '#simcore/c7x/record';
import type { Analysis, EntryRun } from '../../analysis/analysis';
import { siteOfStream, subjectOfStream } from '../../analysis/streams';
import { byteSize, count, counted, hexAddress } from '../../analysis/wording';
import type { Finding, Severity } from '../finding';

type StreamFault = Extract<Fault, { stream: number }>;

export function streamHazard(
  analysis: Analysis,
  run: EntryRun,
  fault: StreamFault,
): Finding | undefined {
  const stream = run.record.c7x?.streams[fault.stream];
  const opening = stream && siteOfStream(analysis, run, stream);
  if (!stream || !opening) return undefined;
  const subject = subjectOfStream(analysis, run, stream);
  const name = subject?.name ?? `the memory at ${hexAddress(fault.address)}`;
  const [severity, text] = accountOf(fault, stream, name);
  const doubt = doubtAbout(run, fault, stream, subject?.guessed ?? false);
  // Lengths and extents that rest on guesses disagree all the time, and tell nothing.
  if (!severity || (doubt !== undefined && severity !== 'error')) return undefined;

  const { span } = run.rows[fault.row].site;
  const opensElsewhere = opening.span.start !== span.start || opening.span.file !== span.file;
  return {
    rule: 'stream-hazard',
    severity: doubt === undefined ? severity : 'information',
    span,
    message: doubt === undefined ? text : `${text} ${doubt}`,
    related: [
      ...(opensElsewhere ? [{ span: opening.span, message: `${stream.unit} is opened here` }] : []),
      ...(subject?.span
        ? [{ span: subject.span, message: `${name}: ${byteSize(subject.size)}` }]
        : []),
    ],
    symbols: subject?.symbol === undefined ? [] : [subject.symbol],
  };
}

function accountOf(
  fault: StreamFault,
  { unit }: StreamRecord,
  name: string,
): [Severity | undefined, string] {
  switch (fault.kind) {
    case 'store-ahead':
      return [
        'error',
        `This store changes bytes of ${name} that the open stream ${unit} delivers later. The engine fetches ahead, ` +
          'so it may deliver the old bytes. Store to another buffer, or close the stream and open it again.',
      ];
    case 'store-behind':
      return [
        'information',
        `This store goes to ${name} while the stream ${unit} on it is open, which TI's compiler guide rules out. ` +
          'It changes only bytes that have been delivered, so the result is right as long as that stays so.',
      ];
    case 'streams-l1d':
      return [
        'error',
        `${name} lies in L1D SRAM, which a streaming engine cannot read. Move it to L2 SRAM, or read it with loads.`,
      ];
    case 'overrun':
      return [
        'warning',
        `The stream ${unit} reaches ${byteSize(fault.bytes)} outside ${name}. Its counts and steps are in elements, not bytes.`,
      ];
    case 'advance-count': {
      const { length, advanced } = fault;
      const held = `The template of ${unit} holds ${counted(length, 'advance')}, and the program makes ${count(advanced)}`;
      if (advanced < length)
        return [advanced > 0 ? 'warning' : undefined, `${held} before it closes the stream.`];
      return ['warning', `${held}; those beyond the end deliver no data.`];
    }
  }
}

function doubtAbout(
  run: EntryRun,
  fault: StreamFault,
  stream: StreamRecord,
  isGuessed: boolean,
): string | undefined {
  if (run.entry.kind === 'forced') return 'No entry reaches this code, so it was run alone.';
  const guesses = [fault.row, ...stream.rows].flatMap((row) => run.rows[row].assumptions);
  // A guessed branch or trip count decides how often a stream advances.
  const matters = fault.kind === 'advance-count' ? ['branch', 'trips', 'value', 'limit'] : [];
  const guess = guesses.find(
    ({ decisive, kind }) => kind !== 'stated' && (decisive || matters.includes(kind)),
  );
  if (guess) return `This rests on an assumption. ${guess.text}`;
  if (isGuessed) return 'This rests on an assumed address.';
  const isVague = fault.kind === 'store-ahead' && !fault.certain;
  return isVague ? 'The extent of the store or of the stream is not known exactly.' : undefined;
}
