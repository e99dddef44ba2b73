import { scaleLinear, type ScaleLinear } from 'd3-scale';
import type { JSX } from 'preact';
import { byteSize, hexAddress } from '../../../../server/src/analysis/wording';
import type { Block, MemoryRange } from '../../../../server/src/service/views/view-data';
import { useWidth } from './controls';
import type { Selection } from './memory-view';
import { isSameBlock } from './state';

/** In pixels, from the top: the whole memory, a funnel, then its sections and their symbols. */
const WHOLE = { y: 1, height: 18 };
const SECTIONS = { y: 37, height: 22 };
const SYMBOLS = { y: 60, height: 22 };
const HEIGHT = 100;
const CHARACTER_WIDTH = 6.6;

/** The range to scale, and below it the part in use, enlarged. */
export function MemoryChart({
  range,
  ...selection
}: { range: MemoryRange } & Selection): JSX.Element {
  const [box, width] = useWidth();
  const { sections, chip } = range;
  const scaleOver = (blocks: readonly Block[]): ScaleLinear<number, number> =>
    scaleLinear(
      [Math.min(...blocks.map(({ address }) => address)), Math.max(...blocks.map(endOf))],
      [1, Math.max(1, width - 1)],
    ).clamp(true);
  const whole = scaleOver(chip ? [range, chip.memory] : [range]);
  const close = scaleOver(sections);
  const [low, high] = close.domain();
  const funnel = `M${whole(low)} ${WHOLE.y + WHOLE.height}H${whole(high)}L${close(high)} ${SECTIONS.y}H${close(low)}z`;
  return (
    <div ref={box}>
      <svg
        width={width}
        height={HEIGHT}
        role="img"
        aria-label={`${range.name} to scale; the table lists its sections.`}
      >
        {chip && <Box block={chip.memory} paint="outline" x={whole} {...WHOLE} />}
        <Box block={range} paint="room" x={whole} {...WHOLE} />
        {chip && chip.cache.size > 0 && (
          <Box
            block={chip.cache}
            paint="cache"
            x={whole}
            {...WHOLE}
            label={`${chip.cache.name}, ${byteSize(chip.cache.size)}`}
          />
        )}
        <path class="funnel" d={funnel} />
        <rect class="room" x={close(low)} width={close(high) - close(low)} {...SECTIONS} />
        {sections.map((section) => (
          <g>
            <Box block={section} paint={section.kind} x={whole} {...WHOLE} />
            <Box
              block={section}
              paint={`${section.kind} parted`}
              x={close}
              {...SECTIONS}
              label={section.name}
              selection={selection}
            />
            {section.symbols.map((symbol) => (
              <Box
                block={symbol}
                paint={`${section.kind} parted tint`}
                x={close}
                {...SYMBOLS}
                label={symbol.name}
                selection={selection}
              />
            ))}
          </g>
        ))}
        <text class="address" x={1} y={HEIGHT - 4}>
          {hexAddress(low)}
        </text>
        <text class="address" x={width - 1} y={HEIGHT - 4} text-anchor="end">
          {hexAddress(high)}
        </text>
      </svg>
    </div>
  );
}

interface BoxProps {
  block: Block;
  paint: string;
  x: ScaleLinear<number, number>;
  y: number;
  height: number;
  label?: string;
  selection?: Selection;
}

function Box({ block, paint, x, y, height, label, selection }: BoxProps): JSX.Element | null {
  const isSelected = isSameBlock(block, selection?.selected);
  const exact = x(endOf(block)) - x(block.address);
  if (exact < 0.5 && paint.includes('tint') && !isSelected) return null;
  const width = Math.max(exact, isSelected ? 3 : 1);
  const classes = [paint, selection ? 'opens' : '', isSelected ? 'selected' : ''];
  return (
    <g
      class={classes.join(' ')}
      transform={`translate(${x(block.address)} ${y})`}
      onClick={() => selection?.select(block)}
    >
      <title>{`${block.name}: ${byteSize(block.size)} at ${hexAddress(block.address)}`}</title>
      <rect width={width} height={height} />
      {label !== undefined && label.length * CHARACTER_WIDTH + 6 <= width && (
        <text class="on-paint" x={width / 2} y={height / 2} dy="0.34em" text-anchor="middle">
          {label}
        </text>
      )}
    </g>
  );
}

function endOf({ address, size }: Block): number {
  return address + size;
}
