import { PairKind } from '#simcore/cache/pair-table';
import { Counter } from '#simcore/cache/tally';
import { PageMap } from '#simcore/c7x/page-map';
import { memoryAt } from '#simcore/devices/memory-map';
import { strideOf } from '../../analysis/objects';
import { byteSize, count, counted } from '../../analysis/wording';
import type { Cause } from '../cache/cause';
import { namesOf } from '../cache/set-sharing';

const LARGE_PAGE = 2 ** 21;

const tlbThrashing: Cause = {
  group: 'pages',
  stalls: (counts) => counts[Counter.tlbRepeatStalls],
  describe({ counts, parties, run, device }) {
    const pages = new PageMap(device, run.setup);
    const pageBytes = Math.min(...parties.map(({ low }) => pages.frameAt(low).pageBytes));
    const isStream = counts[Counter.streamReads] > 0;
    const entries = (isStream ? device.c7x?.tlb.stream : device.c7x?.tlb.data) ?? 0;
    const tlb = `the ${count(entries)} entries of ${isStream ? "a streaming engine's" : 'the data'} micro-TLB`;
    const isMapped = run.setup.mappings?.some(({ physical }) => physical !== undefined) ?? false;
    return {
      rule: 'tlb-thrashing',
      reason: `The loop comes back to more ${byteSize(pageBytes)} pages of ${namesOf(parties)} than ${tlb} hold.`,
      events: counted(counts[Counter.tlbRepeatMisses], 'repeated TLB miss', 'repeated TLB misses'),
      advice:
        pageBytes < LARGE_PAGE
          ? `Map the range with a start and a length that are multiples of ${byteSize(LARGE_PAGE)}, so that it takes whole blocks.`
          : 'Work on fewer distant places at a time.',
      doubt: isMapped ? undefined : 'No MMU set-up was found, so the page size is assumed.',
    };
  },
};

const streamsInOneBank: Cause = {
  group: 'data',
  collision: PairKind.l2Bank,
  stalls: (counts) => counts[Counter.streamBankStalls],
  describe({ parties, run, device, avoidable }) {
    const { count: banks, bytes } = device.l2Banks;
    const stride = Math.abs(
      strideOf(
        run,
        parties.flatMap(({ rows }) => rows),
      ) ?? 0,
    );
    return {
      rule: 'l2-conflict',
      reason:
        `Both streaming engines walk ${namesOf(parties)} in steps of ${byteSize(stride)} through one L2 bank ` +
        `(there are ${banks} banks of ${byteSize(bytes)}), and a bank serves one read a cycle.`,
      events: counted(avoidable, 'L2 bank conflict'),
    };
  },
};

const streamFromOutside: Cause = {
  group: 'streams',
  firstPassOnly: true,
  stalls: (counts) =>
    counts[Counter.streamReads] > 0 && counts[Counter.servedByExternal] > 0
      ? counts[Counter.streamStalls] -
        counts[Counter.streamBankStalls] -
        counts[Counter.l2ConflictStalls]
      : 0,
  describe({ counts, parties, device }) {
    const memory = memoryAt(device, parties[0].low)?.region.name ?? 'external memory';
    return {
      rule: 'stream-hazard',
      reason: `${namesOf(parties)} ${parties.length === 1 ? 'is' : 'are'} streamed from ${memory}, which cannot keep up with the engine.`,
      events: counted(
        counts[Counter.servedByExternal],
        'read outside the chip',
        'reads outside the chip',
      ),
      advice: 'Stage the data in L2 SRAM.',
      doubt: 'Streaming from there is legal.',
    };
  },
};

/** What stalls only a C7000. Their counters stay zero on any other device. */
export const C7X_CAUSES: Cause[] = [tlbThrashing, streamsInOneBank, streamFromOutside];
