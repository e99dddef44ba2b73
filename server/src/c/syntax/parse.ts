import type { TreeCursor } from 'web-tree-sitter';
import { MAX_PHRASE_WORDS, MAX_TREE_DEPTH, Unreadable } from '../limits';
import { parserFor } from '../parsers';
import type { Token } from './tokens';
import { declarationWords, expressionWords, type Names, type Word } from './words';

/** A named node of the grammar, over the words `first` to `last` of its phrase. */
export interface Node {
  type: string;
  first: number;
  last: number;
  children: Node[];
}

/** Nodes are shared by all phrases of one shape; only the words are this phrase's own. */
export interface Phrase {
  root: Node;
  words: Word[];
}

interface Frame {
  prefix: string;
  suffix: string;
  /** The type of the node that holds the phrase. */
  holder: string;
}

const EXPRESSION: Frame = { prefix: 'int f(){return ', suffix: ';}', holder: 'return_statement' };
const DECLARATION: Frame = { prefix: 'extern ', suffix: ';', holder: 'declaration' };
/** Without a first parameter that is no expression, C++ takes `T (*rows)[8]` for an initialiser. */
const PARAMETER: Frame = { prefix: 'int f(int,', suffix: ');', holder: 'parameter_declaration' };

/** Characters of remembered shapes; a 200,000-line project has about a tenth of this. */
const MAX_CACHED_CHARACTERS = 2_000_000;
const shapes = new Map<string, Node | string>();
let cachedCharacters = 0;

export function parseExpression(tokens: Token[], names: Names): Phrase {
  const words = expressionWords(tokens, names);
  const [root]: (Node | undefined)[] = parse(words, EXPRESSION, names).children;
  if (!root) throw new Unreadable('an expression is missing');
  return { root, words };
}

/** The root's children are the type and then the declarators. */
export function parseDeclaration(tokens: Token[], names: Names): Phrase {
  const words = declarationWords(tokens, names);
  return { root: words.length === 1 ? ONLY_TYPE : parse(words, DECLARATION, names), words };
}

/** A type and at most one declarator, which may lack a name. */
export function parseParameter(tokens: Token[], names: Names): Phrase {
  const words = declarationWords(tokens, names);
  return { root: words.length === 1 ? ONLY_TYPE : parse(words, PARAMETER, names), words };
}

const ONLY_TYPE: Node = { type: 'declaration', first: 0, last: 0, children: [] };

function parse(words: Word[], frame: Frame, { cpp }: Names): Node {
  if (words.length > MAX_PHRASE_WORDS) {
    throw new Unreadable(`more than ${MAX_PHRASE_WORDS} tokens in one expression or declaration`);
  }
  const shape = words.map((word) => word.shape).join(' ');
  const key = (cpp ? '+' : '') + frame.holder[0] + shape;
  let result = shapes.get(key);
  if (result === undefined) {
    const text = frame.prefix + shape + frame.suffix;
    result = parseText(text, wordAtOffset(words, frame, text), frame, cpp);
    remember(key, result);
  }
  if (typeof result === 'string') throw new Unreadable(result);
  return result;
}

function remember(key: string, result: Node | string): void {
  cachedCharacters += key.length;
  if (cachedCharacters > MAX_CACHED_CHARACTERS) {
    shapes.clear();
    cachedCharacters = key.length;
  }
  shapes.set(key, result);
}

function wordAtOffset(words: Word[], frame: Frame, text: string): Int32Array {
  const indices = new Int32Array(text.length);
  let offset = frame.prefix.length;
  words.forEach(({ shape }, index) => {
    indices.fill(index, offset, offset + shape.length + 1);
    offset += shape.length + 1;
  });
  return indices;
}

/** The holder of the phrase, or why there is none. */
function parseText(text: string, wordAt: Int32Array, frame: Frame, cpp: boolean): Node | string {
  const syntaxError = `not valid ${cpp ? 'C++' : 'C'}`;
  // Recovery is slow and its result is not used, so the first error ends the parse.
  const tree = parserFor(cpp ? 'cpp' : 'c').parse(text, null, {
    progressCallback: (state) => state.hasError,
  });
  if (!tree) {
    parserFor(cpp ? 'cpp' : 'c').reset();
    return syntaxError;
  }
  const cursor = tree.walk();
  try {
    if (tree.rootNode.hasError) return syntaxError;
    const root = copyNode(cursor, wordAt, 0);
    if (!root) return `an expression nests more than ${MAX_TREE_DEPTH} deep`;
    return findHolder(root, frame.holder) ?? syntaxError;
  } finally {
    cursor.delete();
    tree.delete();
  }
}

function copyNode(cursor: TreeCursor, wordAt: Int32Array, depth: number): Node | undefined {
  if (depth > MAX_TREE_DEPTH) return undefined;
  const [first, last] = [wordAt[cursor.startIndex], wordAt[cursor.endIndex - 1]];
  const node: Node = { type: cursor.nodeType, first, last, children: [] };
  if (!cursor.gotoFirstChild()) return node;
  do {
    if (!cursor.nodeIsNamed) continue;
    const child = copyNode(cursor, wordAt, depth + 1);
    if (!child) return undefined;
    node.children.push(child);
  } while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return node;
}

function findHolder(root: Node, type: string): Node | undefined {
  let node: Node | undefined = root;
  while (node && node.type !== type) node = node.children.at(-1);
  return node;
}
