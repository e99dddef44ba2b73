/** C's forms and the assembler's suffixes (SPRU186, "Constants in Linker Command Files"). */
const NUMBER_FORMS: [RegExp, number][] = [
  [/^0x([\da-f]+)(?:h|u?l{0,2}|l{1,2}u)$/i, 16],
  [/^(\d[\da-f]*)h$/i, 16],
  [/^0b([01]+)$/i, 2],
  [/^([01]+)b$/i, 2],
  [/^([0-7]+)q$/i, 8],
  [/^(0[0-7]+)(?:u?l{0,2}|l{1,2}u)$/i, 8],
  [/^(\d+)(?:u?l{0,2}|l{1,2}u)$/i, 10],
];

export function parseNumber(text: string): number | undefined {
  for (const [form, radix] of NUMBER_FORMS) {
    const digits = form.exec(text)?.[1];
    if (digits === undefined) continue;
    const value = parseInt(digits, radix);
    return Number.isFinite(value) ? value : undefined;
  }
  return undefined;
}
