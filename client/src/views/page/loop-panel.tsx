import type { JSX } from 'preact';
import { useContext } from 'preact/hooks';
import type { HotSpot, LoopDetail } from '../../../../server/src/service/views/view-data';
import type { ViewProps } from './app';
import { shortPlace, SourceLink } from './controls';
import { Reveal } from './host';

interface LoopPanelProps extends Omit<ViewProps, 'dispatch'> {
  children: (detail: LoopDetail, spot: HotSpot) => JSX.Element;
}

/** Names the selected loop, and draws `children` once its detail has come. */
export function LoopPanel({
  state: { loopId, detail },
  overview,
  children,
}: LoopPanelProps): JSX.Element {
  const spot = overview.hotSpots.find(({ id }) => id === loopId);
  if (!spot) {
    const reason = overview.device
      ? 'The project has no loop with an estimate.'
      : 'The memory of this device is not modelled.';
    return <p class="empty">{reason}</p>;
  }
  const own = detail?.id === spot.id ? detail : undefined;
  return (
    <section class="loop" aria-busy={!own || own.outdated}>
      <h2>
        Loop in {spot.function} <SourceLink place={spot.place}>{shortPlace(spot.place)}</SourceLink>
      </h2>
      {own?.value ? (
        children(own.value, spot)
      ) : (
        <p class="empty" role="status">
          {own?.failure ?? 'Simulating…'}
        </p>
      )}
    </section>
  );
}

export function Cure({ fix }: Pick<LoopDetail, 'fix'>): JSX.Element | null {
  const reveal = useContext(Reveal);
  if (!fix) return null;
  return (
    <p class="cure">
      {fix.title}.{' '}
      {reveal && (
        <button class="link" onClick={() => reveal(fix.place, true)}>
          Apply…
        </button>
      )}
    </p>
  );
}

export function Assumptions({ assumptions }: Pick<LoopDetail, 'assumptions'>): JSX.Element | null {
  if (assumptions.length === 0) return null;
  return (
    <details class="muted">
      <summary>Assumptions ({assumptions.length})</summary>
      <ul>
        {assumptions.map((assumption) => (
          <li>{assumption}</li>
        ))}
      </ul>
    </details>
  );
}
