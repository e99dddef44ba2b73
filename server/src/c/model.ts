import type { BinaryOperator } from '#simcore/program/program';
import type { Span } from '../project/source';

/**
 * A whole C program with names resolved, types laid out and every conversion explicit.
 * Units refer to each other's objects and functions by id, so a unit stays valid while others change.
 */
export interface CProgram {
  units: TranslationUnit[];
  /** One per id: the definition, or a declaration where no unit defines it. */
  objects: Map<SymbolId, CObject>;
  functions: Map<SymbolId, CFunction>;
}

/** The C name for external linkage; made unique by file, and by function, for statics. */
export type SymbolId = string;

export interface TranslationUnit {
  file: string;
  /** In source order. Declarations that the unit never uses may be absent. */
  objects: CObject[];
  functions: CFunction[];
  /** Every loop written in a function that could not be understood. */
  skippedLoops: { span: Span; reason: string }[];
  /** The unit's own file and every header it read. */
  files: string[];
  missingIncludes: { name: string; span: Span }[];
  /** `stallscope-ignore` comments; `span` is the statement or declaration that follows. No rules means all. */
  ignores: { rules: string[]; span: Span }[];
  /** Each `sizeof`: the type measured, and the object that its operand is or is a part of. */
  sizeofUses: { type: CType; object?: SymbolId; span: Span }[];
  /** Every declaration and definition of the objects in `objects`, with the type as written there. */
  objectDeclarations: { id: SymbolId; type: CType; span: Span; declarationSpan: Span }[];
  /** Limits that were reached, and declarations outside functions that could not be read. */
  problems: { span: Span; message: string }[];
}

export type CType =
  | { kind: 'void'; size: 0; align: 1 }
  | IntegerType
  | { kind: 'float'; size: number; align: number }
  | PointerType
  | ArrayType
  | RecordType
  | FunctionType
  /** Register-sized aggregates with no addressable parts: complex numbers, __x128_t, vectors. */
  | { kind: 'vector'; size: number; align: number; element: CType; lanes: number }
  /** A type name from a missing header; its size is a guess. */
  | { kind: 'unknown'; size: number; align: number; name: string };

export interface IntegerType {
  kind: 'integer';
  size: number;
  align: number;
  /** 1 for _Bool, 40 for a COFF long. */
  bits: number;
  signed: boolean;
}

export interface PointerType {
  kind: 'pointer';
  size: number;
  align: number;
  target: CType;
  targetVolatile: boolean;
  targetConst: boolean;
  restrict: boolean;
  /** A C++ reference. Every use of one is an explicit `deref`, so it behaves as any pointer. */
  reference?: boolean;
}

export interface ArrayType {
  kind: 'array';
  /** 0 where the length is not a constant. */
  size: number;
  align: number;
  element: CType;
  length?: number;
  /** For a variable-length array: the local that holds its length from its declaration on. */
  lengthVariable?: LocalVariable;
  /** The name between the brackets where it is no constant, as in a template's signature. */
  lengthName?: string;
  /** The text between the brackets. */
  lengthSpan?: Span;
}

export interface RecordType {
  kind: 'record';
  size: number;
  align: number;
  union: boolean;
  name: string;
  fields: Field[];
}

export interface Field {
  /** Empty for an anonymous member. */
  name: string;
  type: CType;
  offset: number;
  /** Within the container of `type` at `offset`, counted from its least significant bit. */
  bitField?: { shift: number; width: number };
  volatile: boolean;
  span: Span;
}

export interface FunctionType {
  kind: 'function';
  size: 0;
  align: 1;
  result: CType;
  parameters: CType[];
  variadic: boolean;
}

interface Declared {
  id: SymbolId;
  name: string;
  /** The unit it belongs to; `span` may lie in a header. */
  file: string;
  /** The name in the declaration. */
  span: Span;
  /** The whole declaration or definition, which may declare other names too. */
  declarationSpan: Span;
  static: boolean;
  /** From DATA_SECTION, CODE_SECTION or the attribute; the span covers the name inside the quotes. */
  section?: { name: string; span: Span };
  /** Objects and functions that its body or initialiser names. */
  references: SymbolId[];
}

/** An object of static storage duration, string literals and static locals included. */
export interface CObject extends Declared {
  type: CType;
  defined: boolean;
  const: boolean;
  volatile: boolean;
  /** A control register (`cregister`): it has no address. */
  register: boolean;
  literal: boolean;
  /** The function that a static local belongs to. */
  owner?: SymbolId;
  distance?: 'near' | 'far';
  align?: { bytes: number; span: Span };
  bank?: { number: number; span: Span };
  /** From LOCATION or the attribute. */
  address?: number;
  initializer?: Initializer;
}

/** Flattened, in order. Bytes that no part covers are zero. */
export type Initializer = InitializerPart[];

export type InitializerPart =
  | { kind: 'value'; offset: number; bitField?: Field['bitField']; value: Expression }
  /** A run of constants, kept compact because tables and images run to millions of elements. */
  | { kind: 'numbers'; offset: number; element: CType; values: ArrayLike<number> };

export interface CFunction extends Declared {
  type: FunctionType;
  interrupt: boolean;
  inline: boolean;
  /** Called without a declaration, or known to the compiler, as intrinsics are. */
  implicit: boolean;
  parameters: LocalVariable[];
  /** Every automatic variable of the body, whatever its scope. */
  locals: LocalVariable[];
  /** Absent for a prototype, an implicit declaration or a body that could not be read. */
  body?: Statement;
}

export interface LocalVariable {
  name: string;
  type: CType;
  volatile: boolean;
  span: Span;
}

export type Expression = ExpressionShape & { type: CType; span: Span };

/**
 * `local`, `object`, `deref`, `member` and `literal` designate memory; used as operands they read it.
 * Arrays and functions never do: their decay is an explicit `address`.
 * `a[i]` is deref(offset(address(a), i)) and `p->f` is member(deref(p)).
 */
export type ExpressionShape =
  /** A bigint only where a number would be inexact. Enumerators and sizeof are folded to this. */
  | { kind: 'constant'; value: number | bigint; name?: string }
  | { kind: 'local'; variable: LocalVariable }
  | { kind: 'object'; id: SymbolId }
  | { kind: 'function'; id: SymbolId }
  /** A name with no declaration, such as a macro of a missing header, or text that did not parse. */
  | { kind: 'unknown'; name: string }
  /** `unaligned` marks `_mem4`, `_mem8` and their kin. */
  | { kind: 'deref'; pointer: Expression; unaligned?: boolean }
  | { kind: 'member'; record: Expression; field: Field }
  /** A compound literal inside a function: initialises `variable`, then designates it. */
  | { kind: 'literal'; variable: LocalVariable; initializer: Initializer }
  | { kind: 'address'; operand: Expression }
  /** Pointer plus or minus a number of elements. */
  | { kind: 'offset'; pointer: Expression; index: Expression; subtract: boolean }
  /** Pointer minus pointer, in elements. */
  | { kind: 'distance'; left: Expression; right: Expression }
  | { kind: 'convert'; operand: Expression }
  | { kind: 'unary'; operator: '-' | '~' | '!'; operand: Expression }
  /** Operands have their common type already; a shift's are promoted apart. */
  | { kind: 'binary'; operator: BinaryOperator; left: Expression; right: Expression }
  | { kind: 'logical'; operator: '&&' | '||'; left: Expression; right: Expression }
  | { kind: 'conditional'; test: Expression; whenTrue: Expression; whenFalse: Expression }
  | { kind: 'assign'; target: Expression; value: Expression }
  /**
   * `op=`, `++` and `--`. `value` is the new value in the target's type, built around one `previous`
   * node that stands for the old one. With `postfix` the expression yields the old value.
   */
  | { kind: 'update'; target: Expression; value: Expression; postfix: boolean }
  | { kind: 'previous' }
  /** `callee` is a `function` node for a direct call, else a pointer. Arguments are converted. */
  | { kind: 'call'; callee: Expression; arguments: Expression[] }
  | { kind: 'sequence'; first: Expression; then: Expression };

export type Statement = StatementShape & { span: Span };

export type StatementShape =
  | { kind: 'block'; body: Statement[] }
  | { kind: 'expression'; expression: Expression }
  /** One per declarator. A scalar's initialiser is one `value` part at offset 0. */
  | { kind: 'declare'; variable: LocalVariable; initializer?: Initializer }
  | { kind: 'if'; test: Expression; then: Statement; otherwise?: Statement }
  | LoopShape
  | { kind: 'switch'; value: Expression; body: Statement }
  /** Markers: what they label follows them in the same block. `default` has no value; an unknown one is NaN. */
  | { kind: 'case'; value?: number }
  | { kind: 'label'; name: string }
  | { kind: 'goto'; label: string }
  | { kind: 'break' }
  | { kind: 'continue' }
  | { kind: 'return'; value?: Expression }
  /** A `stallscope-assume` comment: from here on, `target` has this value. */
  | { kind: 'assume'; target: Expression; value: Expression; text: string }
  /** Inline assembly, or a statement that did not parse. */
  | { kind: 'opaque'; reason: string };

export interface LoopShape {
  kind: 'loop';
  form: 'for' | 'while' | 'do';
  /** From the keyword to the closing parenthesis; the keyword alone for `do`. */
  headerSpan: Span;
  initial?: Statement;
  test?: Expression;
  step?: Expression;
  body: Statement;
  mustIterate?: { minimum?: number; maximum?: number; multiple?: number };
  unroll?: number;
}
