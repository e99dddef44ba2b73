import type { Token } from './tokens';

function words(list: string): Set<string> {
  return new Set(list.split(/\s+/));
}

export const BASE_TYPES =
  words(`void char short int long float double signed unsigned _Bool _Complex
  __int40_t`);

const TAGS = words('struct union enum class');

/** Qualifiers, storage classes and the like: they never change how a declaration parses. */
const MODIFIERS =
  words(`const volatile static extern typedef register auto __inline __restrict __far
  __near __interrupt __cregister __extension__ _Noreturn constexpr typename virtual explicit mutable
  friend noexcept`);

const STATEMENT_KEYWORDS = words(`if else for while do switch case default break continue return
  goto try catch`);

const CPP_ONLY =
  words(`class constexpr typename virtual explicit mutable friend noexcept try catch throw
  namespace using template new delete operator public private protected`);

const KEYWORDS = [
  ...BASE_TYPES,
  ...TAGS,
  ...MODIFIERS,
  ...STATEMENT_KEYWORDS,
  ...CPP_ONLY,
  ...words('sizeof _Alignof __typeof__ _Static_assert'),
];

const SPELLINGS = {
  __inline__: '__inline',
  __forceinline: '__inline',
  __restrict__: '__restrict',
  __const: 'const',
  __volatile: 'volatile',
  __volatile__: 'volatile',
  __signed__: 'signed',
  __complex__: '_Complex',
  __alignof: '_Alignof',
  __alignof__: '_Alignof',
  __ALIGNOF__: '_Alignof',
  __typeof: '__typeof__',
  typeof: '__typeof__',
  static_assert: '_Static_assert',
};

const CPP_SPELLINGS = { bool: '_Bool', alignof: '_Alignof', decltype: '__typeof__' };

function spellingsOf(keywords: string[], others: Record<string, string>): Map<string, string> {
  return new Map([...keywords.map((word) => [word, word] as const), ...Object.entries(others)]);
}

/** From each spelling of a keyword to the one that the rest of this stage uses. */
export const C_KEYWORDS = spellingsOf(
  KEYWORDS.filter((word) => !CPP_ONLY.has(word)),
  SPELLINGS,
);
export const CPP_KEYWORDS = spellingsOf(KEYWORDS, { ...SPELLINGS, ...CPP_SPELLINGS });

/** Keywords in TI's default mode and ordinary names in its strict one, so their context decides. */
export const SOFT_KEYWORDS = words('far near interrupt cregister restrict inline');

export const ATTRIBUTE_KEYWORDS = words('__attribute__ __attribute __declspec _Alignas alignas');
export const ASM_KEYWORDS = words('asm __asm __asm__ _asm');

export function isModifier(token: Token): boolean {
  return token.kind === 'attribute' || (token.kind === 'keyword' && MODIFIERS.has(token.text));
}

export function isTag(token: Token | undefined): boolean {
  return token?.kind === 'keyword' && TAGS.has(token.text);
}

export function isStatementKeyword(token: Token | undefined): boolean {
  return token?.kind === 'keyword' && STATEMENT_KEYWORDS.has(token.text);
}

export function isTypeKeyword(token: Token | undefined): boolean {
  if (token?.kind !== 'keyword') return false;
  return BASE_TYPES.has(token.text) || TAGS.has(token.text) || token.text === '__typeof__';
}
