import type {
  CFunction,
  CObject,
  Expression,
  Initializer,
  Statement,
  TranslationUnit,
} from '../../server/src/c/model';
import { type TranslateOptions, translateUnit } from '../../server/src/c/translate';
import { typeName } from '../../server/src/c/types/types';
import { operandsOf } from '../../server/src/c/walk';
import type { Span } from '../../server/src/project/source';
import { memoryWorkspace } from '../../server/src/project/workspace';

export interface Translated extends TranslationUnit {
  object(name: string): CObject;
  function(name: string): CFunction;
  /** The statements of a function, printed. */
  body(name: string): string[];
  textAt(span: Span): string;
}

/** Translates the first of `files`, or one C file. */
export function translate(
  files: string | Record<string, string>,
  options: Partial<TranslateOptions> = {},
): Translated {
  const texts = typeof files === 'string' ? { 'main.c': files } : files;
  const sources = memoryWorkspace(texts);
  const defaults: TranslateOptions = {
    sources,
    defines: {},
    includePaths: [],
    core: 'c66x',
    abi: 'eabi',
  };
  const unit = translateUnit(`/project/${Object.keys(texts)[0]}`, { ...defaults, ...options });
  return {
    ...unit,
    object: (name) => named(unit.objects, name),
    function: (name) => named(unit.functions, name),
    body(name) {
      const { body } = named(unit.functions, name);
      return body?.kind === 'block' ? body.body.map(printStatement) : [];
    },
    textAt: ({ file, start, end }) => sources.read(file)!.text.slice(start, end),
  };
}

function named<T extends { name: string }>(symbols: T[], name: string): T {
  const symbol = symbols.find((each) => each.name === name);
  if (!symbol) throw new Error(`No ${name} among: ${symbols.map((each) => each.name).join(' ')}`);
  return symbol;
}

/** C-like text with every operation in parentheses; an unknown name has a `?` before it. */
export function print(expression: Expression): string {
  const [first, second, third] = operandsOf(expression).map(print);
  switch (expression.kind) {
    case 'constant':
      return String(expression.value);
    case 'local':
      return expression.variable.name;
    case 'object':
    case 'function':
      return expression.id.replace(/^.*?\.c(pp)?:|\(.*/g, '');
    case 'unknown':
      return `?${expression.name}`;
    case 'deref':
      return `*${first}`;
    case 'address':
      return `&${first}`;
    case 'member':
      return `(${first}).${expression.field.name}`;
    case 'literal':
      return printInitializer(expression.initializer);
    case 'offset':
      return `(${first} ${expression.subtract ? '-' : '+'} ${second})`;
    case 'distance':
      return `distance(${first}, ${second})`;
    case 'convert':
      return `(${typeName(expression.type)})${first}`;
    case 'unary':
      return `${expression.operator}${first}`;
    case 'binary':
    case 'logical':
      return `(${first} ${expression.operator} ${second})`;
    case 'conditional':
      return `(${first} ? ${second} : ${third})`;
    case 'assign':
      return `${second} = ${first}`;
    case 'update':
      return `${expression.postfix ? 'post' : 'pre'}[${second} = ${first}]`;
    case 'previous':
      return '_';
    case 'call':
      return `${first}(${expression.arguments.map(print).join(', ')})`;
    case 'sequence':
      return `(${first}, ${second})`;
  }
}

/** Each value with its byte offset. */
export function printInitializer(initializer: Initializer = []): string {
  const values = initializer.flatMap((part) =>
    part.kind === 'value'
      ? [`${part.offset}:${print(part.value)}`]
      : Array.from(
          part.values,
          (value, index) => `${part.offset + index * part.element.size}:${value}`,
        ),
  );
  return `{${values.join(' ')}}`;
}

function printStatement(statement: Statement | undefined): string {
  const optional = (expression?: Expression): string => (expression ? print(expression) : '');
  switch (statement?.kind) {
    case undefined:
      return '';
    case 'block':
      return `{${statement.body.map(printStatement).join('; ')}}`;
    case 'expression':
      return print(statement.expression);
    case 'declare': {
      const { variable, initializer } = statement;
      return `${typeName(variable.type)} ${variable.name}${initializer ? printInitializer(initializer) : ''}`;
    }
    case 'if': {
      const otherwise = statement.otherwise ? ` else ${printStatement(statement.otherwise)}` : '';
      return `if ${print(statement.test)} ${printStatement(statement.then)}${otherwise}`;
    }
    case 'loop': {
      const header = [
        printStatement(statement.initial),
        optional(statement.test),
        optional(statement.step),
      ];
      return `${statement.form} (${header.join(';')}) ${printStatement(statement.body)}`;
    }
    case 'switch':
      return `switch ${print(statement.value)} ${printStatement(statement.body)}`;
    case 'case':
      return `case ${statement.value ?? 'default'}`;
    case 'label':
      return `${statement.name}:`;
    case 'goto':
      return `goto ${statement.label}`;
    case 'return':
      return `return ${optional(statement.value)}`;
    case 'assume':
      return `assume ${print(statement.target)} = ${print(statement.value)}`;
    default:
      return statement.kind;
  }
}
