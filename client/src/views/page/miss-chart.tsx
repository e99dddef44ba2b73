import { scaleBand, scaleLinear } from 'd3-scale';
import type { JSX } from 'preact';
import { byteSize, count } from '../../../../server/src/analysis/wording';
import type { MissCurve, MissPoint } from '../../../../server/src/service/views/view-data';
import { Legend, useWidth } from './controls';

const CLASSES = ['compulsory', 'capacity', 'conflict'] as const;
const HEIGHT = 170;
const MARGIN = { top: 10, left: 44, bottom: 36 };
const STATUS_LABELS: Record<MissPoint['status'], string> = {
  'in use': 'in use',
  available: '',
  'not on this device': 'what if',
};

export function MissChart({ curve: { level, points } }: { curve: MissCurve }): JSX.Element {
  const [box, width] = useWidth();
  const x = scaleBand<number>(
    points.map(({ bytes }) => bytes),
    [MARGIN.left, width],
  ).padding(0.3);
  const y = scaleLinear(
    [0, Math.max(...points.map(totalOf))],
    [HEIGHT - MARGIN.bottom, MARGIN.top],
  ).nice(3);
  return (
    <figure>
      <figcaption>{level} read misses against cache size</figcaption>
      <div ref={box}>
        <svg width={width} height={HEIGHT} role="img" aria-label={points.map(describe).join(' ')}>
          {y
            .ticks(3)
            .filter(Number.isInteger)
            .map((tick) => (
              <g transform={`translate(0 ${y(tick)})`}>
                <line class="grid" x1={MARGIN.left} x2={width} />
                <text x={MARGIN.left - 6} dy="0.32em" text-anchor="end">
                  {tick.toLocaleString('en-US', { notation: 'compact' })}
                </text>
              </g>
            ))}
          {width > MARGIN.left &&
            points.map((point) => (
              <g transform={`translate(${x(point.bytes)} 0)`}>
                <Bar point={point} width={x.bandwidth()} y={y} />
              </g>
            ))}
        </svg>
      </div>
      <Legend entries={CLASSES.map((name) => [name, name])} />
    </figure>
  );
}

function Bar({
  point,
  width,
  y,
}: {
  point: MissPoint;
  width: number;
  y: (misses: number) => number;
}): JSX.Element {
  const below = (index: number): number =>
    CLASSES.slice(0, index).reduce((sum, name) => sum + point[name], 0);
  return (
    <g class={point.status === 'not on this device' ? 'faint' : ''}>
      <title>{describe(point)}</title>
      {CLASSES.map((name, index) => (
        <rect class={name} width={width} y={y(below(index + 1))} height={y(0) - y(point[name])} />
      ))}
      <text class={point.status === 'in use' ? 'strong' : ''} y={y(0) + 15} text-anchor="middle">
        <tspan x={width / 2}>{byteSize(point.bytes).replace(' bytes', ' B')}</tspan>
        <tspan x={width / 2} dy="1.25em">
          {STATUS_LABELS[point.status]}
        </tspan>
      </text>
    </g>
  );
}

function totalOf({ compulsory, capacity, conflict }: MissPoint): number {
  return compulsory + capacity + conflict;
}

function describe(point: MissPoint): string {
  const classes = CLASSES.map((name) => `${count(point[name])} ${name}`);
  return `${byteSize(point.bytes)} (${point.status}): ${classes.join(', ')}.`;
}
