import type { CProgram, Expression } from '../../c/model';
import { expressionsOf, initializerValues, operandsOf } from '../../c/walk';
import { alignmentAskedBy, usesOnlyTheCpu } from './library';
import { OUTSIDE, pointerFlowOf, type PointerFlow, type Storage } from './pointer-flow';
import { bodiesOf, oncePer, statementsOf } from './syntax';

/** A mask beyond this does not test an alignment but computes an address. */
const LARGEST_ALIGNMENT = 2 ** 20;

/** What the program could notice of where things lie. */
export interface Exposure {
  /** How an address leaves our sight, as a clause: "its address goes to EDMA_config, which…". */
  escapes: Map<Storage, string>;
  /** The most alignment that the program tests for or that a library may need. */
  alignments: Map<Storage, number>;
  /** What a pointer may lead to that is compared with null, which is a real address on some devices. */
  nullTested: Set<Storage>;
  /** Constants that the program uses as pointers. */
  fixedAddresses: number[];
}

export const exposureOf = oncePer((program: CProgram) => exposureTrusting(program, usesOnlyTheCpu));

/** Addresses that go to the routines for which `isTrusted` holds do not count as escaped. */
export function exposureTrusting(
  program: CProgram,
  isTrusted: (routine: string) => boolean,
): Exposure {
  const flow = pointerFlowOf(program);
  const exposure: Exposure = {
    escapes: new Map(),
    alignments: new Map(),
    nullTested: new Set(),
    fixedAddresses: [],
  };
  const statements = bodiesOf(program).flatMap(statementsOf);
  const roots = [
    ...[...program.objects.values()].flatMap(({ initializer }) => initializerValues(initializer)),
    ...statements.flatMap(expressionsOf),
  ];
  for (const root of roots) survey(root, { flow, exposure, isTrusted });
  for (const statement of statements) {
    if ('test' in statement && statement.test) noteTests([statement.test], flow, exposure);
  }
  noteEscape(exposure, flow.contentsOf([OUTSIDE]), 'its address is stored outside the program');
  // A map's iterator also visits what is added on the way.
  for (const [storage, how] of exposure.escapes)
    noteEscape(exposure, flow.contentsOf([storage]), how);
  return exposure;
}

interface Survey {
  flow: PointerFlow;
  exposure: Exposure;
  isTrusted(routine: string): boolean;
}

function survey(expression: Expression, context: Survey): void {
  const { flow, exposure, isTrusted } = context;
  const test = alignmentTest(expression);
  if (test) {
    noteAlignment(exposure, flow.targetsOf(test.pointer), test.bytes);
    return survey(test.pointer, context);
  }
  if (isTest(expression)) noteTests(operandsOf(expression), flow, exposure);
  const pointer = pointerAsNumber(expression);
  if (pointer) noteEscape(exposure, flow.targetsOf(pointer), 'its address is used as a number');
  const isNumber = expression.kind === 'constant' && expression.value !== 0;
  if (isNumber && expression.type.kind === 'pointer')
    exposure.fixedAddresses.push(Number(expression.value));
  if (expression.kind === 'convert' && expression.type.kind === 'pointer') {
    exposure.fixedAddresses.push(...constantTerms(expression.operand));
  }
  if (expression.kind === 'call') {
    const passed = expression.arguments.flatMap((argument) => flow.targetsOf(argument));
    for (const callee of flow.calleesOf(expression).filter((each) => typeof each === 'string')) {
      if (isTrusted(callee)) noteAlignment(exposure, passed, alignmentAskedBy(callee));
      else noteEscape(exposure, passed, `its address goes to ${callee}, which has no source`);
    }
  }
  for (const operand of operandsOf(expression)) survey(operand, context);
}

/** `(int)p % 8` and `(int)p & 7`. */
function alignmentTest(expression: Expression): { pointer: Expression; bytes: number } | undefined {
  if (expression.kind !== 'binary' || expression.right.kind !== 'constant') return undefined;
  if (expression.operator !== '%' && expression.operator !== '&') return undefined;
  const pointer = pointerAsNumber(expression.left);
  const bytes = Number(expression.right.value) + Number(expression.operator === '&');
  const isAlignment = Number.isInteger(Math.log2(bytes)) && bytes <= LARGEST_ALIGNMENT;
  return pointer && isAlignment ? { pointer, bytes } : undefined;
}

function pointerAsNumber(expression: Expression): Expression | undefined {
  if (expression.kind !== 'convert' || expression.type.kind === 'pointer') return undefined;
  const { operand, type } = expression;
  const isTruthValue = type.kind === 'void' || (type.kind === 'integer' && type.bits === 1);
  if (isTruthValue) return undefined;
  return operand.type.kind === 'pointer' ? operand : pointerAsNumber(operand);
}

/** The base in `(short *)(0x80000000 + offset)`. */
function constantTerms(expression: Expression): number[] {
  if (expression.kind === 'constant')
    return expression.value === 0 ? [] : [Number(expression.value) >>> 0];
  if (expression.kind === 'convert') return constantTerms(expression.operand);
  if (expression.kind !== 'binary' || expression.operator !== '+') return [];
  const terms = operandsOf(expression).flatMap(constantTerms);
  return terms.length > 0 ? [Math.max(...terms)] : [];
}

function isTest(expression: Expression): boolean {
  if (expression.kind === 'binary')
    return operandsOf(expression).some(({ kind }) => kind === 'constant');
  return ['unary', 'logical', 'conditional'].includes(expression.kind);
}

function noteTests(values: Expression[], flow: PointerFlow, { nullTested }: Exposure): void {
  for (const target of values.flatMap((value) => flow.targetsOf(value))) nullTested.add(target);
}

function noteEscape({ escapes }: Exposure, targets: readonly Storage[], how: string): void {
  for (const target of targets) {
    if (target !== OUTSIDE && !escapes.has(target)) escapes.set(target, how);
  }
}

function noteAlignment({ alignments }: Exposure, targets: readonly Storage[], bytes: number): void {
  for (const target of targets)
    alignments.set(target, Math.max(alignments.get(target) ?? 1, bytes));
}
