import type { Pragma } from '../../preprocess/model';
import { attempt } from '../limits';
import type { CFunction, CObject, LoopShape } from '../model';
import { tokenizeDetached } from '../syntax/tokenize';
import type { Token } from '../syntax/tokens';
import { isAlignment, sectionNamed } from './attributes';
import { readExpression, unevaluated } from './expressions';
import type { Unit } from './unit';

type Argument = Pragma['arguments'][number];
type Placed = CObject | CFunction;

/** How many arguments each takes in C++, where it applies to the next declaration; C adds a name. */
const SYMBOL_PRAGMAS = new Map(
  Object.entries({
    DATA_SECTION: 1,
    CODE_SECTION: 1,
    DATA_ALIGN: 1,
    DATA_MEM_BANK: 1,
    LOCATION: 1,
    INTERRUPT: 0,
    NMI_INTERRUPT: 0,
  }),
);

export function loopHints(unit: Unit, keyword: Token): Pick<LoopShape, 'mustIterate' | 'unroll'> {
  const hints: Pick<LoopShape, 'mustIterate' | 'unroll'> = {};
  for (const pragma of unit.pragmasBefore(keyword)) {
    const name = pragma.name.toUpperCase();
    if (name !== 'UNROLL' && name !== 'MUST_ITERATE') continue;
    const [first, second, third] = pragma.arguments.map((argument) => numberIn(unit, argument));
    if (name === 'UNROLL') hints.unroll = first;
    else {
      const { minimum = first, maximum = second, multiple = third } = hints.mustIterate ?? {};
      hints.mustIterate = { minimum, maximum, multiple };
    }
  }
  return hints;
}

/** From STRUCT_ALIGN, which may name a tag or a typedef. */
export function structAlignment(unit: Unit, name: string | undefined): number {
  const pragma = unit.structAlignments.find((each) => each.arguments[0]?.text === name);
  const bytes = pragma && numberIn(unit, pragma.arguments[1]);
  return isAlignment(bytes) ? bytes : 1;
}

/** The value of `#pragma pack` where `body` stands. */
export function packingAt(unit: Unit, body: Token): number | undefined {
  const saved: (number | undefined)[] = [];
  let current: number | undefined;
  for (const pragma of unit.packPragmas.filter(({ offset }) => offset <= body.start)) {
    const [first, second] = pragma.arguments.map(({ text }) => text);
    if (first === 'push') saved.push(current);
    if (first === 'pop') current = saved.pop();
    else if (first === 'push') current = second ? Number(second) : current;
    else if (first !== 'show') current = Number(first);
  }
  return isAlignment(current) ? current : undefined;
}

/** `symbols` are in source order. */
export function applyPlacementPragmas(unit: Unit, symbols: Placed[]): void {
  const byName = new Map<string, Placed[]>();
  for (const symbol of symbols)
    byName.set(symbol.name, [...(byName.get(symbol.name) ?? []), symbol]);
  for (const pragma of unit.source.pragmas) {
    const count = SYMBOL_PRAGMAS.get(pragma.name.toUpperCase());
    if (count === undefined) continue;
    const isNamed = pragma.arguments.length > count;
    const candidates = isNamed ? (byName.get(pragma.arguments[0].text) ?? []) : symbols;
    const next = candidates.find((symbol) => follows(unit, symbol, pragma) && !isLiteral(symbol));
    const symbol = next ?? (isNamed ? candidates.at(-1) : undefined);
    if (symbol) apply(unit, pragma, pragma.arguments[Number(isNamed)], symbol);
  }
  applyDefaultSections(unit, 'SET_DATA_SECTION', symbols.filter(isDefinedObject));
  applyDefaultSections(
    unit,
    'SET_CODE_SECTION',
    symbols.filter((symbol) => 'body' in symbol),
  );
}

function isLiteral(symbol: Placed): boolean {
  return 'literal' in symbol && symbol.literal;
}

function isDefinedObject(symbol: Placed): boolean {
  return 'defined' in symbol && symbol.defined && !symbol.literal;
}

function follows(unit: Unit, symbol: Placed, pragma: Pragma): boolean {
  return (unit.extents.get(symbol)?.start ?? -1) >= pragma.offset;
}

function apply(unit: Unit, pragma: Pragma, argument: Argument | undefined, symbol: Placed): void {
  const name = pragma.name.toUpperCase();
  if (name.endsWith('INTERRUPT') && 'interrupt' in symbol) symbol.interrupt = true;
  if (!argument) return;
  const { span } = argument;
  if (name.endsWith('_SECTION'))
    symbol.section = sectionNamed(argument.text, span) ?? symbol.section;
  else if ('defined' in symbol) {
    const value = numberIn(unit, argument);
    if (value === undefined) return;
    if (name === 'DATA_ALIGN' && isAlignment(value)) symbol.align = { bytes: value, span };
    if (name === 'DATA_MEM_BANK') symbol.bank = { number: value, span };
    if (name === 'LOCATION') symbol.address = value;
  }
}

function applyDefaultSections(unit: Unit, name: string, symbols: Placed[]): void {
  const changes = unit.source.pragmas.filter((pragma) => pragma.name.toUpperCase() === name);
  for (const symbol of symbols) {
    const argument = changes.findLast((pragma) => follows(unit, symbol, pragma))?.arguments[0];
    if (argument) symbol.section ??= sectionNamed(argument.text, argument.span);
  }
}

function numberIn(unit: Unit, argument: Argument | undefined): number | undefined {
  const tokens = tokenizeDetached(argument?.text ?? '', unit.cpp);
  const value = attempt(
    () => unevaluated(unit, () => readExpression(unit, tokens)),
    () => undefined,
  );
  return value?.kind === 'constant' ? Number(value.value) : undefined;
}
