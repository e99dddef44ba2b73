/** The fields of a stream template that decide addresses, by TI's names. Unknown ones are NaN. */
export type Fields = Partial<Record<string, number>>;

/** What is left of a row once a dimension has stepped along it: TI's data strip mining. */
export interface Strip {
  dimensions: number[];
  width: number;
}

/** A template as a nest of loops. All distances are in elements. */
export interface Template {
  counts: number[];
  /** The first is the step from one vector to the next. */
  steps: number[];
  /** The counts and steps as the program wrote them, where a transposition regroups them. */
  written?: Pick<Template, 'counts' | 'steps'>;
  /** Elements that one advance takes from a row. */
  lanes: number;
  /** A transposed advance takes that many from each of several rows. */
  rows: { count: number; step: number };
  strips: Strip[];
  /** For each dimension, the bytes of the block in which it wraps; 0 for none. */
  wraps: number[];
  /** An address generator has none: the type of each access gives it. */
  elementBytes?: number;
  approximateModes: string[];
}

const DIMENSIONS = 6;
const COMPLEX_TYPES = 8;
const SMALLEST_CIRCULAR_BLOCK = 512;
const STRIPS = ['DECDIM1', 'DECDIM2', 'DECDIM3'];
const APPROXIMATE_MODES = ['TRANSPOSE', 'DECIM', 'ELEDUP', 'DIR', 'LEZR'];

const numbered = (prefix: string, from: number): string[] =>
  Array.from({ length: DIMENSIONS - from }, (_, index) => `${prefix}${from + index}`);

/** Every field that `decode` reads. */
export const TEMPLATE_FIELDS = [
  ...numbered('ICNT', 0),
  ...numbered('DIM', 1),
  ...numbered('AM', 0),
  ...STRIPS.flatMap((name) => [name, `${name}SD`, `${name}_WIDTH`]),
  ...APPROXIMATE_MODES,
  ...['DIMFMT', 'VECLEN', 'ELETYPE', 'PROMOTE', 'CBK0', 'CBK1'],
];

/** The template, and the unknown fields that it rests on (SPRUIG8, streaming engine). */
export function decode(fields: Fields, vectorBytes: number): [Template, string[]] {
  const unknown = new Set<string>();
  const field = (name: string): number => {
    const value = fields[name] ?? 0;
    if (Number.isNaN(value)) unknown.add(name);
    return value || 0;
  };
  const depth = Math.min(field('DIMFMT') + 1, DIMENSIONS);
  const wraps = numbered('AM', 0)
    .slice(0, depth)
    .map((name) => blockOf(field(name), field));
  const linear: Template = {
    counts: numbered('ICNT', 0).slice(0, depth).map(field),
    steps: [
      0,
      ...numbered('DIM', 1)
        .slice(0, depth - 1)
        .map(field),
    ],
    lanes: 2 ** field('VECLEN'),
    rows: { count: 1, step: 0 },
    strips: STRIPS.flatMap((name) => stripOf(name, depth, field)),
    wraps,
    approximateModes: [
      ...APPROXIMATE_MODES.filter((name) => field(name) !== 0),
      ...(wraps.some((bytes) => bytes > 0) ? ['circular addressing'] : []),
    ],
  };
  const template = 'ELETYPE' in fields ? formatted(linear, field, vectorBytes) : linear;
  template.steps[0] = field('DIR') === 0 ? template.lanes : -template.lanes;
  return [template, [...unknown]];
}

/** One whole vector after another, with no end. */
export function sequential(lanes: number, elementBytes?: number): Template {
  return {
    counts: [Infinity],
    steps: [lanes],
    lanes,
    rows: { count: 1, step: 0 },
    strips: [],
    wraps: [0],
    elementBytes,
    approximateModes: [],
  };
}

type FieldReader = (name: string) => number;

function stripOf(name: string, depth: number, field: FieldReader): Strip[] {
  const dimension = field(name);
  if (dimension === 0 || dimension >= depth) return [];
  const secondary = field(`${name}SD`);
  const dimensions = secondary > 0 && secondary < depth ? [dimension, secondary] : [dimension];
  return [{ dimensions: [...new Set(dimensions)], width: field(`${name}_WIDTH`) }];
}

function blockOf(mode: number, field: FieldReader): number {
  if (mode === 0) return 0;
  return SMALLEST_CIRCULAR_BLOCK * 2 ** (field('CBK0') + (mode === 1 ? 0 : field('CBK1') + 1));
}

/** What a streaming engine does to elements decides how many of them fit a vector. */
function formatted(linear: Template, field: FieldReader, vectorBytes: number): Template {
  const type = field('ELETYPE');
  const elementBytes = 2 ** (type % 4) * (type >= COMPLEX_TYPES ? 2 : 1);
  const widened = elementBytes * 2 ** (field('PROMOTE') % 4) * 2 ** field('ELEDUP');
  const fitting = Math.max(Math.min(linear.lanes, Math.floor(vectorBytes / widened)), 1);
  const lanes = fitting * 2 ** field('DECIM');
  const transposition = field('TRANSPOSE');
  if (transposition === 0 || linear.counts.length < 2) return { ...linear, lanes, elementBytes };

  const granule = Math.max(2 ** (transposition - 1) / elementBytes, 1);
  const [width, height, ...outerCounts] = linear.counts;
  const [, pitch, ...outerSteps] = linear.steps;
  const count = Math.max(Math.min(Math.floor(lanes / granule), height), 1);
  return {
    ...linear,
    written: { counts: linear.counts, steps: linear.steps },
    counts: [width, Math.ceil(height / count), ...outerCounts],
    steps: [0, pitch * count, ...outerSteps],
    lanes: granule,
    rows: { count, step: pitch },
    elementBytes,
  };
}
