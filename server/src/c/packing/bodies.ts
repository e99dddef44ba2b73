import type { CFunction, Statement, TranslationUnit } from '../model';
import { Cold } from './stored';

/** Types, variables and members are told apart by identity, and shared between functions. */
const SHARED_KEYS = new Set(['type', 'element', 'variable', 'field']);

let isBrief = false;

/** A function's outermost block, whose statements are packed until someone needs to hold them. */
class PackedBlock {
  readonly kind = 'block';
  private held: Statement[] | undefined = undefined;

  constructor(
    readonly span: Statement['span'],
    private readonly cold: Cold<Statement[]>,
  ) {}

  get body(): Statement[] {
    const statements = this.held ?? this.cold.value;
    if (!isBrief) this.held = statements;
    return statements;
  }
}

export function isSharedSyntax(part: object, key: string): boolean {
  return SHARED_KEYS.has(key);
}

/** In characters. */
export function codeLength(functions: Iterable<CFunction>): number {
  let length = 0;
  for (const { body } of functions) if (body) length += body.span.end - body.span.start;
  return length;
}

/** Trades time for memory. The functions read as before. */
export function packBodies({ functions }: TranslationUnit): void {
  for (const each of functions) {
    const { body } = each;
    if (body?.kind === 'block' && !isPacked(each))
      each.body = new PackedBlock(body.span, new Cold(body.body, isSharedSyntax));
  }
}

export function isPacked({ body }: CFunction): boolean {
  return body instanceof PackedBlock;
}

/**
 * A packed body stays unpacked once it is read, so that its nodes keep their identity. Not so within
 * `work`, which must not compare the nodes of two readings.
 */
export function readingBriefly<Result>(work: () => Result): Result {
  const outer = isBrief;
  isBrief = true;
  try {
    return work();
  } finally {
    isBrief = outer;
  }
}
