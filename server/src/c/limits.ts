/** Brackets within brackets. C99 promises programs 127 levels of blocks and 63 of parentheses. */
export const MAX_BRACKET_DEPTH = 256;

/** Levels of one expression, or of statements and `else if`: later stages recurse over both. */
export const MAX_TREE_DEPTH = 500;

/** Tokens of one expression or declaration, initialiser lists aside. */
export const MAX_PHRASE_WORDS = 20_000;

/** Declarations that are each needed to read the next, template instances included. */
export const MAX_DEPENDENCY_DEPTH = 100;

/** Template instances in one unit; a recursive template would make them without end. */
export const MAX_TEMPLATE_INSTANCES = 2_000;

/** Elements that the `[first ... last]` designators of one initialiser may fill. */
export const MAX_DESIGNATED_RANGE = 1 << 20;

/** The whole address space of a C6000. */
export const MAX_ARRAY_GIGABYTES = 4;

/** Whether a reason for not reading something is one of the limits above. */
export function namesLimit(reason: string): boolean {
  return /more than \d+/.test(reason);
}

/** Text that cannot be translated. It costs the statement or declaration around it, never more. */
export class Unreadable extends Error {}

/** The result of `read`, or of `recover` where the text was unreadable. */
export function attempt<T>(read: () => T, recover: (reason: string) => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof Unreadable) return recover(error.message);
    throw error;
  }
}
