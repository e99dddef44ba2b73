import { memoryAt } from '#simcore/devices/memory-map';
import type { Analysis } from '../../analysis/analysis';
import {
  firstsByCore,
  sharedLinesOf,
  type CoreAccess,
  type SharedLines,
} from '../../analysis/c7x-sharing';
import { byteSize, count, counted, hexAddress, listed, roughly } from '../../analysis/wording';
import type { Span } from '../../project/source';
import { MIN_SHARE_OF_CYCLES, MIN_STALL_CYCLES } from '../cache/suspects';
import type { Finding, RelatedLocation } from '../finding';

/** Hardware keeps C7000 cores coherent, so sharing a line costs time and loses no data. */
export function sharingFindings(analysis: Analysis): Finding[] {
  return sharedLinesOf(analysis).flatMap(
    (shared) =>
      (shared.sharesBytes ? staleCopy(analysis, shared) : falseSharing(analysis, shared)) ?? [],
  );
}

function falseSharing({ target }: Analysis, shared: SharedLines): Finding | undefined {
  const { asIs, padded, avoidable, origin, accesses } = shared;
  const firsts = firstsByCore(accesses);
  const cycles = firsts.reduce((sum, { coreCycles }) => sum + coreCycles, avoidable);
  const writer = firsts.find(({ isWrite }) => isWrite);
  if (!writer || avoidable < Math.max(MIN_STALL_CYCLES, MIN_SHARE_OF_CYCLES * cycles))
    return undefined;
  const line = byteSize(target?.device.l1d.lineBytes ?? 0);
  const names = listed([...new Set(accesses.map(({ subject }) => subject.name))]);
  const message =
    `Cores ${listed(firsts.map(({ core }) => String(core)))} use different bytes of ${names} in the line at ${hexAddress(origin)}, ` +
    `and only one core can hold a line at a time. If they run side by side, ${counted(asIs.fills, 'fill')} and ` +
    `${counted(asIs.invalidations, 'invalidation')} where ${count(padded.fills)} and ${count(padded.invalidations)} would do: ` +
    `about ${roughly(avoidable)} avoidable stall cycles. Give each core's data ${line} of its own.`;
  return doubted(accesses, {
    rule: 'false-sharing',
    severity: 'warning',
    span: spanOf(writer),
    message,
    related: firsts.filter((each) => each !== writer).map(relatedOf),
    symbols: symbolsOf(accesses),
  });
}

/** The device's L2 SRAM is that of core 0, which snoops no other core's cache (SPRUIQ3 4.8). */
function staleCopy({ target }: Analysis, { accesses }: SharedLines): Finding | undefined {
  const writes = accesses.filter(({ core, isWrite }) => core === 0 && isWrite);
  const writerFor = (read: CoreAccess): CoreAccess | undefined =>
    writes.find(
      ({ address, span, size }) =>
        address < read.address + read.span + read.size - 1 &&
        read.address < address + span + size - 1,
    );
  const reader = accesses.find(
    (each) => each.core !== 0 && !each.isWrite && !each.coreMaintains && writerFor(each),
  );
  const writer = reader && writerFor(reader);
  if (
    !target ||
    !reader ||
    !writer ||
    memoryAt(target.device, reader.address)?.region.kind !== 'l2'
  )
    return undefined;
  const message =
    `Core ${reader.core} caches ${reader.subject.name}, which lies in core 0's L2 SRAM and which core 0 writes. ` +
    "Hardware does not keep one core's L2 SRAM coherent in another's cache, so this read may get old bytes. " +
    'Move it to MSMC or DDR, or invalidate it before reading.';
  const isReadAgain =
    reader.times * Math.max(reader.stride, 1) > reader.span ||
    reader.run.rows[reader.row].site.volatile === true;
  return doubted([reader, writer], {
    rule: 'missing-invalidate',
    severity: isReadAgain ? 'error' : 'warning',
    span: spanOf(reader),
    message,
    related: [relatedOf(writer)],
    symbols: symbolsOf([reader]),
  });
}

function doubted(accesses: CoreAccess[], finding: Finding): Finding {
  const guess = accesses
    .flatMap(({ run, row }) => run.rows[row].assumptions)
    .find(({ decisive, kind }) => decisive && kind !== 'stated');
  if (!guess) return finding;
  const message = `${finding.message} This rests on an assumption. ${guess.text}`;
  return { ...finding, severity: 'information', message };
}

function spanOf({ run, row }: CoreAccess): Span {
  return run.rows[row].site.span;
}

function relatedOf(access: CoreAccess): RelatedLocation {
  const { core, isWrite, subject } = access;
  return {
    span: spanOf(access),
    message: `Core ${core} ${isWrite ? 'writes' : 'reads'} ${subject.name} here`,
  };
}

function symbolsOf(accesses: CoreAccess[]): string[] {
  return [...new Set(accesses.flatMap(({ subject }) => subject.symbol ?? []))];
}
