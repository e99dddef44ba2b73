import type { ComponentChildren, JSX, RefObject } from 'preact';
import { useContext, useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Place } from '../../../../server/src/service/views/view-data';
import { Reveal } from './host';

const STEPS: Record<string, number> = {
  ArrowRight: 1,
  ArrowDown: 1,
  ArrowLeft: -1,
  ArrowUp: -1,
  Home: -Infinity,
  End: Infinity,
};

/** For a group that is one tab stop: arrow keys move among its children, and report the new one. */
export function moveFocus(
  event: JSX.TargetedKeyboardEvent<HTMLElement>,
  onMove: (index: number) => void,
): void {
  const step = STEPS[event.key];
  const items = [...event.currentTarget.children] as HTMLElement[];
  const current = items.findIndex((item) => item.contains(document.activeElement));
  if (!step || current < 0) return;
  event.preventDefault();
  const next = Math.min(Math.max(current + step, 0), items.length - 1);
  items[next].focus();
  onMove(next);
}

interface ChoiceProps<Option> {
  role?: 'tablist' | 'radiogroup';
  label: string;
  options: readonly Option[];
  chosen: Option;
  titleOf: (option: Option) => ComponentChildren;
  onChoose: (option: Option) => void;
}

export function Choice<Option>(props: ChoiceProps<Option>): JSX.Element {
  const { role = 'radiogroup', label, options, chosen, titleOf, onChoose } = props;
  const stateOf = (isChosen: boolean): JSX.ButtonHTMLAttributes =>
    role === 'tablist'
      ? { role: 'tab', 'aria-selected': isChosen }
      : { role: 'radio', 'aria-checked': isChosen };
  return (
    <div
      role={role}
      aria-label={label}
      onKeyDown={(event) => moveFocus(event, (index) => onChoose(options[index]))}
    >
      {options.map((option) => (
        <button
          {...stateOf(option === chosen)}
          tabIndex={option === chosen ? 0 : -1}
          onClick={() => onChoose(option)}
        >
          {titleOf(option)}
        </button>
      ))}
    </div>
  );
}

/** Plain text where there is no place, or no editor to show it. */
export function SourceLink({
  place,
  children,
}: {
  place?: Place;
  children: ComponentChildren;
}): JSX.Element {
  const reveal = useContext(Reveal);
  const where = place && `${place.file}:${place.line}`;
  if (!place || !reveal) return <span title={where}>{children}</span>;
  return (
    <button class="link" title={`Go to ${where}`} onClick={() => reveal(place)}>
      {children}
    </button>
  );
}

export function shortPlace({ file, line }: Place): string {
  return `${file.slice(file.lastIndexOf('/') + 1)}:${line}`;
}

/** `paint` is a class of theme.css. */
export function Swatch({ paint }: { paint: string }): JSX.Element {
  return <span class={`swatch ${paint}`} />;
}

export function Legend({
  entries,
}: {
  entries: readonly (readonly [paint: string, text: string])[];
}): JSX.Element {
  return (
    <ul class="legend">
      {entries.map(([paint, text]) => (
        <li>
          <Swatch paint={paint} />
          {text}
        </li>
      ))}
    </ul>
  );
}

const COLOURS = 10;

export function seriesPaint(index: number): string {
  return `series-${index % COLOURS}`;
}

/** Charts are drawn at their real size, so that their text keeps the size of the page's. */
export function useWidth(): [RefObject<HTMLDivElement>, number] {
  const box = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) => setWidth(contentRect.width));
    if (box.current) observer.observe(box.current);
    return () => observer.disconnect();
  }, []);
  return [box, width];
}

/** Scrolls the nearest list, but not the page, so that the element is in sight while selected. */
export function useInSight<Element extends HTMLElement>(isSelected: boolean): RefObject<Element> {
  const ref = useRef<Element>(null);
  useEffect(() => {
    const list = ref.current?.closest('.scrolls');
    if (!isSelected || !ref.current || !list) return;
    const [own, outer] = [ref.current.getBoundingClientRect(), list.getBoundingClientRect()];
    list.scrollTop += Math.min(own.top - outer.top, Math.max(0, own.bottom - outer.bottom));
  }, [isSelected]);
  return ref;
}
