import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { byteSize, count, counted, hexAddress } from '../../../../server/src/analysis/wording';
import type {
  CacheMap,
  HotSpot,
  LoopDetail,
  MapKind,
  Period,
} from '../../../../server/src/service/views/view-data';
import type { ViewProps } from './app';
import { Choice, seriesPaint, shortPlace, SourceLink, Swatch } from './controls';
import { Assumptions, Cure, LoopPanel } from './loop-panel';
import { SlotChart } from './slot-chart';
import { closeUp, loadsOf, WORDS, type Frame } from './slots';

const PERIODS: Record<Period, string> = { together: 'At one moment', overall: 'Whole loop' };

/** The map that opens first for a loop with this finding. */
const MAP_OF_RULE: Record<string, MapKind | undefined> = {
  'l1d-thrashing': 'L1D sets',
  'l1d-conflict': 'L1D sets',
  'l1d-capacity': 'L1D sets',
  'l1d-bank-conflict': 'L1D banks',
  'l1p-conflict': 'L1P sets',
  'l2-conflict': 'L2 sets',
  'dram-bank-conflict': 'DRAM banks',
};

export function CacheView({ state, overview, dispatch }: ViewProps): JSX.Element {
  const { hotSpots } = overview;
  return (
    <>
      {hotSpots.length > 1 && (
        <select
          aria-label="Loop"
          value={state.loopId}
          onChange={({ currentTarget }) =>
            dispatch({ kind: 'select loop', id: currentTarget.value })
          }
        >
          {hotSpots.map((spot) => (
            <option value={spot.id}>
              {spot.function}, {shortPlace(spot.place)}
            </option>
          ))}
        </select>
      )}
      <LoopPanel state={state} overview={overview}>
        {(detail, spot) => <Maps key={detail.id} detail={detail} spot={spot} />}
      </LoopPanel>
    </>
  );
}

function Maps({ detail, spot }: { detail: LoopDetail; spot: HotSpot }): JSX.Element {
  const [kind, setKind] = useState<MapKind>();
  const { maps } = detail;
  const mostCollisions = maps.toSorted((a, b) => collisionsIn(b) - collisionsIn(a)).at(0);
  const wanted = [kind, ...spot.findings.map(({ rule }) => MAP_OF_RULE[rule])];
  const map =
    wanted.flatMap((one) => maps.filter((each) => each.kind === one)).at(0) ?? mostCollisions;
  if (!map) return <p class="empty">This loop uses no cache and no bank.</p>;
  const titleOf = (option: MapKind): JSX.Element => (
    <>
      {option}
      {maps.some((each) => each.kind === option && each.collisions.length > 0) && (
        <span class="alarm" role="img" aria-label="has collisions">
          {' '}
          ●
        </span>
      )}
    </>
  );
  return (
    <>
      <Choice
        label="Map"
        options={maps.map((each) => each.kind)}
        chosen={map.kind}
        titleOf={titleOf}
        onChoose={setKind}
      />
      <BeforeAndAfter key={map.kind} map={map} detail={detail} />
      <Assumptions assumptions={detail.assumptions} />
    </>
  );
}

function BeforeAndAfter({
  map,
  detail: { fix, whyNoFix },
}: {
  map: CacheMap;
  detail: LoopDetail;
}): JSX.Element {
  const [chosenPeriod, setPeriod] = useState<Period>();
  const [isClose, setClose] = useState(true);
  const period = chosenPeriod ?? map.telling;
  const after = fix?.maps.find(({ kind }) => kind === map.kind);
  const both = after ? [map, after] : [map];
  const close = closeUp(both, period);
  const names = [...new Set(both.flatMap(({ occupants }) => occupants.map(({ name }) => name)))];
  const frame: Frame = {
    period,
    window: isClose ? close : undefined,
    fullest: Math.max(...both.flatMap((each) => [each.capacity, ...loadsOf(each, period)])),
    paintOf: (name) => seriesPaint(names.indexOf(name)),
  };
  return (
    <>
      <div class="toolbar">
        {map.kind !== 'L1D banks' && (
          <Choice
            label="Period"
            options={['together', 'overall']}
            chosen={period}
            titleOf={(each: Period) => PERIODS[each]}
            onChoose={setPeriod}
          />
        )}
        {close && (
          <label>
            <input type="checkbox" checked={isClose} onChange={() => setClose(!isClose)} /> Close up
          </label>
        )}
      </div>
      <div class="columns">
        <Picture title={fix ? 'Now' : undefined} map={map} frame={frame} />
        {after && <Picture title="After the fix" map={after} frame={frame} />}
      </div>
      <Cure fix={fix} />
      {fix && !after && <p class="muted">After it, the loop uses no {map.kind}.</p>}
      {whyNoFix && <p class="muted">No fix: {whyNoFix}</p>}
      <Occupants map={map} frame={frame} />
    </>
  );
}

function Picture({
  title,
  map,
  frame,
}: {
  title?: string;
  map: CacheMap;
  frame: Frame;
}): JSX.Element {
  const { slot, unit, event } = WORDS[map.kind];
  const shape = `${counted(map.slots, slot)}, each holding ${counted(map.capacity, ...unit)} of ${byteSize(map.unitBytes)}`;
  return (
    <figure>
      <figcaption>
        {title} <span class="muted">{shape}</span>
      </figcaption>
      <SlotChart map={map} frame={frame} />
      <ul class="collisions">
        {map.collisions.map(({ first, second, count: times }) => (
          <li>
            <span class="alarm" aria-hidden="true">
              ▼
            </span>{' '}
            {first === second ? `${first} with itself` : `${first} with ${second}`}
            <span class="muted">: {counted(times, ...event)}</span>
          </li>
        ))}
        {map.collisions.length === 0 && <li class="muted">No {event[1]}.</li>}
      </ul>
    </figure>
  );
}

function Occupants({ map, frame }: { map: CacheMap; frame: Frame }): JSX.Element {
  const { slot } = WORDS[map.kind];
  return (
    <table>
      <thead>
        <tr>
          <th>Name</th>
          <th class="figure">Address</th>
          <th class="figure">Size</th>
          <th class="figure">{`${slot[0].toUpperCase()}${slot.slice(1)}s used`}</th>
        </tr>
      </thead>
      <tbody>
        {map.occupants.map((occupant) => (
          <tr>
            <td>
              <Swatch paint={frame.paintOf(occupant.name)} />
              <SourceLink place={occupant.place}>{occupant.name}</SourceLink>
            </td>
            <td class="figure address">{hexAddress(occupant.address)}</td>
            <td class="figure">{byteSize(occupant.size)}</td>
            <td class="figure">
              {count(occupant[frame.period].filter((units) => units > 0).length)}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function collisionsIn({ collisions }: CacheMap): number {
  return collisions.reduce((sum, collision) => sum + collision.count, 0);
}
