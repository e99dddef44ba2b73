/* global alias, choice, field, optional, prec, repeat, seq, token */

const UNARY = 11;

function anyCase(words) {
  const spell = (word) =>
    word.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
  return new RegExp(words.map(spell).join('|'));
}

/** Any of the spellings, in any case; the tree shows the first. */
export function keyword(...spellings) {
  return alias(anyCase(spellings), spellings[0]);
}

/** A name with its parenthesis, as one token: `table` or `start` alone may then name a section. */
export function opening(...names) {
  return token(seq(anyCase(names), /\s*\(/));
}

export function setting(name, value) {
  return prec.right(seq(name, '=', optional(field('value', value))));
}

export function looseSetting(name, value) {
  return prec.right(seq(name, optional('='), optional(field('value', value))));
}

export function call($, name) {
  const argument = field('argument', $._expression);
  return seq(field('name', alias(name, $.opening)), argument, repeat(seq(',', argument)), ')');
}

export function unary(operand) {
  return prec(UNARY, seq(field('operator', choice('-', '+', '~', '!')), field('operand', operand)));
}

export function binary(levels, operand) {
  return choice(
    ...levels.map(([level, operators]) =>
      prec.left(
        level,
        seq(
          field('left', operand),
          field('operator', operators.length > 1 ? choice(...operators) : operators[0]),
          field('right', operand),
        ),
      ),
    ),
  );
}
