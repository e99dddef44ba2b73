import type { JSX } from 'preact';
import { useContext, useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { byteSize, count, hexAddress, percent } from '../../../../server/src/analysis/wording';
import type {
  Block,
  Chip,
  MemoryRange,
  MemorySection,
} from '../../../../server/src/service/views/view-data';
import type { ViewProps } from './app';
import { Legend, SourceLink, Swatch, useInSight } from './controls';
import { Reveal } from './host';
import { MemoryChart } from './memory-chart';
import { isSameBlock, type PageState } from './state';

const LEGEND = [
  ['code', 'code'],
  ['initialized', 'initialised data'],
  ['uninitialized', 'uninitialised data'],
  ['cache', 'cache'],
  ['room', 'free'],
] as const;

export interface Selection {
  selected: PageState['block'];
  select: (block: Block) => void;
}

export function MemoryView({
  state,
  overview: { memory, chips },
  dispatch,
}: ViewProps): JSX.Element {
  const reveal = useContext(Reveal);
  const select = (block: Block): void => {
    dispatch({ kind: 'select block', block });
    if (block.place) reveal?.(block.place);
  };
  if (memory.length === 0) return <p class="empty">No linker command file declares any memory.</p>;
  const isUsed = ({ sections }: MemoryRange): boolean => sections.length > 0;
  const unused = memory.filter((range) => !isUsed(range));
  const selection = { selected: state.block, select };
  return (
    <>
      <Legend entries={LEGEND} />
      {memory.filter(isUsed).map((range) => (
        <Range key={range.name} range={range} {...selection} />
      ))}
      {chips.length > 0 && <Split chips={chips} />}
      {unused.length > 0 && (
        <section>
          <h2>Ranges with no section</h2>
          <table>
            <tbody>
              {unused.map((range) => (
                <BlockRow block={range} remark={cacheNote(range)} {...selection} />
              ))}
            </tbody>
          </table>
        </section>
      )}
    </>
  );
}

/** How the core's memories are split between SRAM and cache, once `main` has set them up. */
function Split({ chips }: { chips: Chip[] }): JSX.Element {
  return (
    <section>
      <h2>SRAM and cache</h2>
      {chips.map(({ memory, cache }) => {
        const sram = memory.size - cache.size;
        return (
          <div class="split">
            <span>{memory.name}</span>
            <span
              class="stack"
              title={cache.size > 0 ? `Cache from ${hexAddress(cache.address)}` : 'No cache'}
            >
              {sram > 0 && <span class="room" style={{ flexGrow: sram }} />}
              {cache.size > 0 && <span class="cache" style={{ flexGrow: cache.size }} />}
            </span>
            <span class="figure muted">
              {[
                sram > 0 && `${byteSize(sram)} SRAM`,
                cache.size > 0 && `${byteSize(cache.size)} cache`,
              ]
                .filter(Boolean)
                .join(', ')}
            </span>
          </div>
        );
      })}
    </section>
  );
}

function Range({ range, ...selection }: { range: MemoryRange } & Selection): JSX.Element {
  const { name, place, address, size, used, largestGap, sections } = range;
  const box = useRef<HTMLElement>(null);
  const blocks = [range, ...sections, ...sections.flatMap(({ symbols }) => symbols)];
  const holdsSelection = blocks.some((block) => isSameBlock(block, selection.selected));
  useEffect(() => {
    if (holdsSelection) box.current?.scrollIntoView({ block: 'nearest' });
  }, [holdsSelection]);
  const free = used > size ? `${byteSize(used - size)} too many` : `${byteSize(size - used)} free`;
  const gap =
    used < size && byteSize(largestGap) !== byteSize(size - used)
      ? `, ${byteSize(largestGap)} in one piece`
      : '';
  return (
    <section ref={box} class="range">
      <h2>
        <SourceLink place={place}>{name}</SourceLink>{' '}
        <span class="muted address">{hexAddress(address)}</span>
      </h2>
      <p class="muted">
        {byteSize(used)} of {byteSize(size)} used (
        {used < size / 100 ? 'under 1%' : percent(used, size)});{' '}
        <span class={used > size ? 'alarm' : ''}>{free}</span>
        {gap}
        {cacheNote(range) && `; ${cacheNote(range)}`}
      </p>
      <MemoryChart range={range} {...selection} />
      <div class="scrolls">
        <table>
          {sections.map((section) => (
            <Section key={section.name} section={section} {...selection} />
          ))}
        </table>
      </div>
    </section>
  );
}

function Section({ section, ...selection }: { section: MemorySection } & Selection): JSX.Element {
  const { symbols, symbolsLeftOut, kind, estimated } = section;
  const [isOpen, setOpen] = useState(false);
  const holdsSelection = symbols.some((symbol) => isSameBlock(symbol, selection.selected));
  // An effect that waited for the next frame would undo a click that came before it.
  useLayoutEffect(() => setOpen(holdsSelection), [holdsSelection]);
  const lead = (
    <>
      <button
        class="twisty"
        disabled={symbols.length === 0}
        aria-expanded={isOpen}
        aria-label={`Symbols of ${section.name}`}
        onClick={() => setOpen(!isOpen)}
      />
      <Swatch paint={kind} />
    </>
  );
  return (
    <tbody>
      <BlockRow block={section} lead={lead} remark={estimated ? 'estimated' : ''} {...selection} />
      {isOpen &&
        symbols.map((symbol) => (
          <BlockRow block={symbol} lead={<span class="indent" />} {...selection} />
        ))}
      {isOpen && symbolsLeftOut > 0 && (
        <tr>
          <td class="muted" colSpan={3}>
            <span class="indent" />
            and {count(symbolsLeftOut)} smaller ones
          </td>
        </tr>
      )}
    </tbody>
  );
}

function BlockRow({
  block,
  lead,
  remark,
  selected,
}: { block: Block; lead?: JSX.Element; remark?: string } & Selection): JSX.Element {
  const isSelected = isSameBlock(block, selected);
  return (
    <tr ref={useInSight<HTMLTableRowElement>(isSelected)} aria-current={isSelected}>
      <td>
        {lead}
        <SourceLink place={block.place}>{block.name}</SourceLink>{' '}
        <small class="muted">{remark}</small>
      </td>
      <td class="figure address">{hexAddress(block.address)}</td>
      <td class="figure">{byteSize(block.size)}</td>
    </tr>
  );
}

function cacheNote({ address, size, chip }: MemoryRange): string {
  if (!chip) return '';
  const { cache } = chip;
  const overlap =
    Math.min(address + size, cache.address + cache.size) - Math.max(address, cache.address);
  return overlap > 0 ? `${byteSize(overlap)} of it is ${cache.name}` : '';
}
