import { scaleLinear, type ScaleLinear } from 'd3-scale';
import type { JSX } from 'preact';
import { useContext } from 'preact/hooks';
import { count, counted } from '../../../../server/src/analysis/wording';
import type { CacheMap, Occupant } from '../../../../server/src/service/views/view-data';
import { useWidth } from './controls';
import { Reveal } from './host';
import { loadsOf, stacked, stretches, WORDS, type Frame, type Tile } from './slots';

const HEIGHT = 150;
const MARGIN = { top: 14, right: 6, bottom: 22, left: 34 };
/** In pixels. Narrower slots are drawn without gaps, and no tile is thinner than a hair. */
const SEPARATE_FROM = 10;
const HAIR = 2;
const CHARACTER_WIDTH = 7;
const LABEL_HEIGHT = 14;
const TICK_GAP = 14;

interface Axes {
  x: ScaleLinear<number, number>;
  y: ScaleLinear<number, number>;
  gap: number;
}

/** Slots across and what they must hold upwards, against a line at what they can hold. */
export function SlotChart({ map, frame }: { map: CacheMap; frame: Frame }): JSX.Element {
  const [box, width] = useWidth();
  const { first, slots } = frame.window ?? { first: 0, slots: map.slots };
  const right = Math.max(width - MARGIN.right, MARGIN.left);
  const x = scaleLinear([first, first + slots], [MARGIN.left, right]).clamp(true);
  const y = scaleLinear(
    [0, Math.max(frame.fullest, map.capacity + 1)],
    [HEIGHT - MARGIN.bottom, MARGIN.top],
  );
  const isSeparate = x(first + 1) - x(first) >= SEPARATE_FROM;
  const axes = { x, y, gap: isSeparate ? 1 : 0 };
  const isShown = (part: Pick<Tile, 'first' | 'slots'>): boolean =>
    part.first < first + slots && part.first + part.slots > first;

  const loads = loadsOf(map, frame.period);
  const overfull = stretches(loads, (load) => load > map.capacity);
  const { slot, unit } = WORDS[map.kind];
  const summary = `${counted(loads.filter((load) => load > map.capacity).length, slot)} overfull; the fullest has ${counted(Math.max(...loads), ...unit)}.`;
  const outside = loads.filter(
    (load, index) => load > 0 && !isShown({ first: index, slots: 1 }),
  ).length;
  return (
    <div ref={box}>
      <svg width={width} height={HEIGHT} role="img" aria-label={summary}>
        <rect
          class="room"
          x={x(first)}
          width={right - x(first)}
          y={y(map.capacity)}
          height={y(0) - y(map.capacity)}
        />
        {stacked(map, frame.period, !isSeparate).map((tiles, index) => (
          <Layer
            map={map}
            occupant={map.occupants[index]}
            tiles={tiles.filter(isShown)}
            frame={frame}
            axes={axes}
          />
        ))}
        {map.collisions.length > 0 &&
          overfull.filter(isShown).map((part) => <Alarm {...part} axes={axes} />)}
        <Scales map={map} axes={axes} />
      </svg>
      {outside > 0 && (
        <p class="muted small">And {counted(outside, slot)} in use outside this close-up.</p>
      )}
    </div>
  );
}

interface LayerProps {
  map: CacheMap;
  occupant: Occupant;
  tiles: Tile[];
  frame: Frame;
  axes: Axes;
}

function Layer({
  map,
  occupant: { name, place },
  tiles,
  frame,
  axes: { x, y, gap },
}: LayerProps): JSX.Element {
  const reveal = useContext(Reveal);
  const { slot, unit } = WORDS[map.kind];
  const open = place && reveal && ((): void => reveal(place));
  return (
    <g class={`${frame.paintOf(name)} ${open ? 'opens' : ''}`} onClick={open}>
      {tiles.map(({ first, slots, bottom, top }) => {
        const width = Math.max(HAIR, x(first + slots) - x(first) - 2 * gap);
        const height = Math.max(1, y(bottom) - y(top) - gap);
        const where =
          slots === 1 ? `${slot} ${first}` : `each of ${slot}s ${first} to ${first + slots - 1}`;
        const fits = Math.floor((width - 4) / CHARACTER_WIDTH);
        return (
          <g transform={`translate(${x(first) + gap} ${y(top)})`}>
            <title>{`${name}: ${counted(top - bottom, ...unit)} in ${where}`}</title>
            <rect width={width} height={height} rx={2 * gap} />
            {height >= LABEL_HEIGHT && fits >= Math.min(name.length, 4) && (
              <text class="on-paint" x={width / 2} y={height / 2} dy="0.32em" text-anchor="middle">
                {name.length > fits ? `${name.slice(0, fits - 1)}…` : name}
              </text>
            )}
          </g>
        );
      })}
    </g>
  );
}

/** A wedge above overfull slots. */
function Alarm({
  first,
  slots,
  axes: { x },
}: Pick<Tile, 'first' | 'slots'> & { axes: Axes }): JSX.Element {
  const [left, right] = [x(first), x(first + slots)];
  const inset = Math.min(right - left, x(first + 1) - left) / 2;
  return (
    <path class="alarm" d={`M${left + inset - 5} 2H${right - inset + 5}l-5 8H${left + inset}z`} />
  );
}

function Scales({
  map: { kind, capacity },
  axes: { x, y },
}: {
  map: CacheMap;
  axes: Axes;
}): JSX.Element {
  const [first, end] = x.domain();
  const [left, right] = x.range();
  const top = y.domain()[1];
  const spacing = CHARACTER_WIDTH * String(end).length + TICK_GAP;
  const step =
    2 ** Math.max(0, Math.ceil(Math.log2(((end - first) * spacing) / Math.max(1, right - left))));
  const ticks = Array.from(
    { length: Math.ceil((end - first) / step) },
    (_, index) => first + index * step,
  );
  const levels = y(capacity) - y(top) >= LABEL_HEIGHT ? [capacity, top] : [capacity];
  return (
    <g>
      <line class="axis" x1={left} x2={right} y1={y(0)} y2={y(0)} />
      <line class="limit" x1={left - 3} x2={right} y1={y(capacity)} y2={y(capacity)} />
      {levels.map((level) => (
        <text
          class={level === capacity ? 'strong' : ''}
          x={left - 6}
          y={y(level)}
          dy="0.32em"
          text-anchor="end"
        >
          {count(level)}
        </text>
      ))}
      <text y={y(0) + 15}>{WORDS[kind].slot}</text>
      {ticks.map((tick) => (
        <text x={x(tick + 0.5)} y={y(0) + 15} text-anchor="middle">
          {tick}
        </text>
      ))}
    </g>
  );
}
