import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import * as z from 'zod';
import { declaredCallsSchema } from '#simcore/coherence/control/steps';
import { dramSettingsSchema, periodSchema } from '#simcore/dram/settings';
import { InputError } from './errors';
import { joinPath, MAX_PATH_LENGTH } from './paths';
import type { SourceFile } from './source';

export const SETTINGS_FILE = 'stallscope.json';

const QUANTITY_HINT = 'expected a whole number, or a string such as "0x80000000" or "32K"';
const UNIT_BYTES: Record<string, number> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };
const QUANTITY = /^(0[xX][\da-fA-F]+|\d+)(?: ?([kKMG])i?B?)?$/;

function quantityValue(written: number | string): number {
  if (typeof written === 'number') return written;
  const [, digits, unit = ''] = QUANTITY.exec(written) ?? [];
  return Number(digits) * UNIT_BYTES[unit.toLowerCase()];
}

const quantity = z
  .union([z.int().nonnegative(), z.string().regex(QUANTITY, QUANTITY_HINT)], QUANTITY_HINT)
  .transform(quantityValue);
const text = z.union([z.string(), z.number()], 'expected a string').transform(String);
const paths = z.array(z.string().min(1).max(MAX_PATH_LENGTH));

const measurementOptions = z.strictObject({
  file: paths.element,
  events: z
    .array(z.string())
    .max(4)
    .optional()
    .describe("The metric of each of a trace's event slots."),
  columns: z
    .record(z.string(), z.string())
    .optional()
    .describe("The file's own heading for a column."),
});
export type MeasurementFile = z.output<typeof measurementOptions>;
const measurementFile = z
  .union([paths.element, measurementOptions], 'expected a path, or an object with "file"')
  .transform((named): MeasurementFile => (typeof named === 'string' ? { file: named } : named));

const settingsSchema = z
  .strictObject({
    $schema: z.string(),
    target: z.string().min(1).describe('The device, such as c6678 or c6748.'),
    abi: z.enum(['coff', 'eabi']).describe('The object format and calling convention.'),
    compilerVersion: text.describe('The version of the TI compiler, such as 8.3.'),
    configuration: z.string().describe('The build configuration to analyse, such as Release.'),
    cache: z
      .strictObject({ l1d: quantity, l1p: quantity, l2: quantity })
      .partial()
      .describe('Cache sizes in bytes, in place of those that the program sets up.'),
    cacheable: z
      .array(z.strictObject({ origin: quantity, length: quantity }))
      .describe('The cacheable ranges of external memory, in place of the MAR set-up.'),
    entries: z.array(z.string().min(1)).describe('The functions from which analysis starts.'),
    cores: z
      .record(z.string().regex(/^\d+$/, 'expected a core number'), z.string().min(1))
      .describe('The function that each core runs, by core number.'),
    periods: z
      .record(z.string().regex(/^\d+$/, 'expected a core number'), periodSchema)
      .describe("How often each core's task starts, which is also its deadline, by core number."),
    calls: declaredCallsSchema.describe(
      "What the project's own cache and DMA wrappers do, by function name.",
    ),
    defines: z.record(z.string().min(1), text).describe("Macros, on top of the project's own."),
    includePaths: paths.describe("Folders searched for headers before the project's own."),
    exclude: paths.describe('Glob patterns of files and folders to leave out.'),
    linkerFiles: paths.describe('The linker command files, in place of those found.'),
    map: z
      .union([z.string().min(1), z.literal(false)], 'expected a path or false')
      .describe('The map file, or false to use none.'),
    rules: z
      .record(z.string(), z.enum(['off', 'error', 'warning', 'information', 'hint']))
      .describe('Switches a rule off or sets its severity, by rule id.'),
    timing: z
      .record(z.string(), z.number().nonnegative())
      .describe("Overrides of the device's timing values, by name."),
    dram: dramSettingsSchema.describe("The board's DRAM, in place of the target's usual one."),
    measurements: z
      .array(measurementFile)
      .describe('Traces and CSV files with figures from the board.'),
    devices: paths.describe('JSON files that declare further devices.'),
  })
  .partial();

/** stallscope.json, and command-line overrides of it. */
export type Settings = z.output<typeof settingsSchema>;

export function settingsJsonSchema(): object {
  return z.toJSONSchema(settingsSchema, { io: 'input', target: 'draft-7' });
}

/** Comments and trailing commas are allowed. Throws an InputError that names the line or key. */
export function parseSettings(file: SourceFile): Settings {
  const errors: ParseError[] = [];
  const value: unknown = parse(file.text, errors, {
    allowTrailingComma: true,
    allowEmptyContent: true,
  });
  if (errors.length > 0) {
    const { line, column } = file.positionAt(errors[0].offset);
    const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw new InputError(`${file.path}:${line}:${column}: invalid JSON: ${cause.toLowerCase()}`);
  }
  const result = settingsSchema.safeParse(value ?? {});
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const key = issue.path.length > 0 ? `"${issue.path.join('.')}": ` : '';
  throw new InputError(`${file.path}: ${key}${issue.message}`);
}

/** Makes the paths in `settings` absolute. */
export function anchorSettings(settings: Settings, folder: string): Settings {
  const anchored = { ...settings };
  for (const key of ['includePaths', 'linkerFiles', 'devices'] as const) {
    const written = settings[key];
    if (written) anchored[key] = written.map((path) => joinPath(folder, path));
  }
  if (settings.map) anchored.map = joinPath(folder, settings.map);
  if (settings.measurements) {
    anchored.measurements = settings.measurements.map((named) => ({
      ...named,
      file: joinPath(folder, named.file),
    }));
  }
  return anchored;
}

/** Tables merge key by key and include paths add up; any other override replaces. */
export function mergeSettings(base: Settings, overrides: Settings): Settings {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  const merged: Settings = { ...base, ...Object.fromEntries(given) };
  for (const key of ['cache', 'defines', 'rules', 'timing'] as const) {
    if (base[key] && overrides[key]) {
      Object.assign(merged, { [key]: { ...base[key], ...overrides[key] } });
    }
  }
  if (base.includePaths && overrides.includePaths) {
    merged.includePaths = [...overrides.includePaths, ...base.includePaths];
  }
  return merged;
}
