import type { JSX } from 'preact';
import { useContext } from 'preact/hooks';
import { count, percent, roughly } from '../../../../server/src/analysis/wording';
import type { HotSpot, LoopDetail, Overview } from '../../../../server/src/service/views/view-data';
import type { ViewProps } from './app';
import { Legend, moveFocus, seriesPaint, shortPlace, SourceLink, useInSight } from './controls';
import { Reveal } from './host';
import { Assumptions, Cure, LoopPanel } from './loop-panel';
import { MissChart } from './miss-chart';

/** Beyond these, a loop is listed only while the cursor is in it. */
const MAX_LISTED = 200;

/** The miss classes keep their paint in the chart of cache sizes. */
const CAUSE_PAINTS: Record<string, string> = {
  'L1D compulsory misses': 'compulsory',
  'L1D capacity misses': 'capacity',
  'L1D conflict misses': 'conflict',
  'Uncached reads': seriesPaint(3),
  'Write buffer': seriesPaint(0),
  'L1D bank conflicts': seriesPaint(5),
  'L1P misses': seriesPaint(2),
  Streams: seriesPaint(4),
};

export function HotSpotsView({ state, overview, dispatch }: ViewProps): JSX.Element {
  const listed = overview.hotSpots.filter(
    ({ id }, rank) => rank < MAX_LISTED || id === state.loopId,
  );
  const select = ({ id }: HotSpot): void => dispatch({ kind: 'select loop', id });
  const most = Math.max(1, ...listed.map(({ stalls }) => stalls));
  const causes = new Set(listed.flatMap((spot) => spot.causes.map(({ cause }) => cause)));
  return (
    <>
      {listed.length > 0 && (
        <section>
          <div class="spot heading muted" aria-hidden="true">
            <span>Loop</span>
            <span>Own stall cycles by cause</span>
            <span class="figure">Avoidable</span>
            <span class="figure">All</span>
          </div>
          <div
            role="listbox"
            class="scrolls"
            aria-label="Loops by avoidable stall cycles"
            onKeyDown={(event) => moveFocus(event, (index) => select(listed[index]))}
          >
            {listed.map((spot) => (
              <Spot
                key={spot.id}
                spot={spot}
                most={most}
                isSelected={spot.id === state.loopId}
                onSelect={select}
              />
            ))}
          </div>
          <Legend entries={[...causes].map((cause) => [paintOf(cause), cause])} />
        </section>
      )}
      <LoopPanel state={state} overview={overview}>
        {(detail, spot) => <Explanation detail={detail} spot={spot} />}
      </LoopPanel>
      <Skipped skippedLoops={overview.skippedLoops} />
    </>
  );
}

interface SpotProps {
  spot: HotSpot;
  most: number;
  isSelected: boolean;
  onSelect: (spot: HotSpot) => void;
}

function Spot({ spot, most, isSelected, onSelect }: SpotProps): JSX.Element {
  const reveal = useContext(Reveal);
  const open = (): void => {
    onSelect(spot);
    reveal?.(spot.place);
  };
  const parts = spot.causes.map(({ cause, stalls }) => `${cause}: ${count(stalls)}`);
  return (
    <div
      ref={useInSight<HTMLDivElement>(isSelected)}
      role="option"
      class="spot"
      aria-selected={isSelected}
      tabIndex={isSelected ? 0 : -1}
      onClick={open}
      onKeyDown={({ key }) => key === 'Enter' && open()}
    >
      <span class="clipped" title={`${spot.function}, ${spot.place.file}:${spot.place.line}`}>
        {spot.function}
        <small class="muted clipped">
          {shortPlace(spot.place)}
          {spot.confidence === 'exact' ? '' : ` · ${spot.confidence}`}
        </small>
      </span>
      <span class="stack" role="img" aria-label={parts.join(', ') || 'No stalls'}>
        {spot.causes.map(({ cause, stalls }, index) => (
          <span
            class={paintOf(cause)}
            title={parts[index]}
            style={{ width: `${(100 * stalls) / most}%` }}
          />
        ))}
      </span>
      <span class={spot.avoidable > 0 ? 'figure strong' : 'figure muted'}>
        {compact(spot.avoidable)}
      </span>
      <span class="figure muted">{compact(spot.stalls)}</span>
    </div>
  );
}

function Explanation({ detail, spot }: { detail: LoopDetail; spot: HotSpot }): JSX.Element {
  return (
    <>
      <pre>{detail.excerpt.join('\n')}</pre>
      <p>
        About {roughly(spot.stalls)} stall cycles from cold caches,{' '}
        {percent(spot.stalls, spot.cycles)} of its time.
      </p>
      {spot.findings.map(({ rule, message }) => (
        <p class="finding">
          <code>{rule}</code> {message}
        </p>
      ))}
      <Cure fix={detail.fix} />
      <div class="columns wide">
        {detail.curves.map((curve) => (
          <MissChart key={curve.level} curve={curve} />
        ))}
      </div>
      <Assumptions assumptions={detail.assumptions} />
    </>
  );
}

function Skipped({ skippedLoops }: Pick<Overview, 'skippedLoops'>): JSX.Element | null {
  if (skippedLoops.length === 0) return null;
  return (
    <details class="muted">
      <summary>Loops without an estimate ({skippedLoops.length})</summary>
      <ul>
        {skippedLoops.map(({ place, reason }) => (
          <li>
            <SourceLink place={place}>{shortPlace(place)}</SourceLink>: {reason}
          </li>
        ))}
      </ul>
    </details>
  );
}

function paintOf(cause: string): string {
  return CAUSE_PAINTS[cause] ?? seriesPaint(6);
}

/** "16,100", "2.45M". */
function compact(cycles: number): string {
  return cycles < 1e6
    ? roughly(cycles)
    : cycles.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
}
