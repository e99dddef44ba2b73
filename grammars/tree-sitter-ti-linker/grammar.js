/**
 * Linker command files of TI's code generation tools (SPRU186, SPRUI03, SPRU513, SPNU118, SLAU131).
 *
 * A value that is still to be typed is optional here. The tree then keeps its shape, and the
 * reader can say what is missing. Macros must be expanded first; directives are skipped.
 */

/* global alias, choice, field, grammar, optional, prec, repeat, repeat1, seq, token */

import { binary, call, keyword, looseSetting, opening, setting, unary } from './rule-builders.js';

const ARITHMETIC = [
  [10, ['*', '/', '%']],
  [9, ['+', '-']],
  [8, ['<<']],
  [5, ['&']],
  [4, ['^']],
];

// Among a section's properties `>`, `>>` and `|` name memory, so there these need parentheses.
const OTHER_OPERATORS = [
  [8, ['>>']],
  [7, ['<', '<=', '>', '>=']],
  [6, ['==', '!=']],
  [3, ['|']],
  [2, ['&&']],
  [1, ['||']],
];

const ADDRESS_OPERATORS = ['start', 'end', 'size'].flatMap((name) => [
  name,
  `load_${name}`,
  `run_${name}`,
]);

const OPTIONS_WITH_ARGUMENT = [
  ...['-e', '-f', '-g', '-i', '-I', '-l', '-m', '-o', '-u', '-args', '-sysstack'],
  ...['--args', '--arg_size', '--define', '--undefine', '--entry_point', '--fill_value'],
  ...['--diag_error', '--diag_remark', '--diag_suppress', '--diag_warning'],
  ...['--export', '--import', '--hide', '--unhide', '--localize', '--globalize'],
  ...['--library', '--search_path', '--map_file', '--output_file', '--xml_link_info'],
  ...['--make_global', '--retain', '--symbol_map', '--undef_sym'],
];

const OPTION_TEXT = /([^\s";{}(]|"[^"\r\n]*"|\([^()\r\n]*\))+/;
const PATH_CHARACTER = /[^\s"'(){}<>,;=|&#/+-]/;

export default grammar({
  name: 'ti_linker',

  extras: ($) => [/\s/, $.comment, $.preprocessor_directive],

  word: ($) => $.identifier,

  rules: {
    command_file: ($) =>
      repeat(
        choice(
          $.memory_directive,
          $.sections_directive,
          $.ecc_directive,
          $.size_option,
          $.option,
          $.assignment,
          $.input_file,
          ';',
          ',',
        ),
      ),

    size_option: ($) =>
      prec.right(
        seq(
          field('name', alias(token(prec(1, /--?(stack|heap)(_size)?/)), $.option_name)),
          optional('='),
          optional(field('value', $._arithmetic)),
        ),
      ),

    option: ($) =>
      choice(
        seq(
          field('name', alias(choice(...OPTIONS_WITH_ARGUMENT), $.option_name)),
          optional('='),
          field('argument', $.option_argument),
        ),
        seq(field('name', $.option_word), optional(seq('=', field('argument', $.option_argument)))),
      ),

    input_file: ($) =>
      seq(field('file', $._file), optional($.member_list), optional($.section_list)),

    memory_directive: ($) =>
      seq(keyword('MEMORY'), '{', repeat(choice($.page_label, $._range_entry)), '}'),

    page_label: ($) => seq(keyword('PAGE'), field('number', $.number), optional(':')),

    _range_entry: ($) => choice($.memory_range, $.range_group),

    memory_range: ($) =>
      seq(
        field('name', choice($.identifier, $.string, alias($._dotted_name, $.identifier))),
        optional(seq('(', optional(field('attributes', $.identifier)), ')')),
        optional(':'),
        repeat($._range_property),
      ),

    // Ranges that mirror one memory and share a length, or that share a checksum.
    range_group: ($) =>
      seq(
        choice(keyword('ALIAS'), keyword('GROUP')),
        '{',
        repeat($._range_entry),
        '}',
        repeat($._range_property),
      ),

    _range_property: ($) =>
      choice($.origin, $.length, $.fill, $.virtual_fill, $.ecc, $.operator, ',', ';'),

    origin: ($) => setting(keyword('ORIGIN', 'org', 'o'), $._expression),
    length: ($) => setting(keyword('LENGTH', 'len', 'l'), $._expression),
    fill: ($) => setting(keyword('FILL', 'f'), $._arithmetic),
    virtual_fill: ($) => setting(keyword('VFILL'), $._arithmetic),

    ecc: ($) => seq(keyword('ECC'), optional('='), '{', repeat(choice($.parameter, ',')), '}'),

    ecc_directive: ($) => seq(keyword('ECC'), '{', repeat($.ecc_algorithm), '}'),

    ecc_algorithm: ($) => seq(field('name', $.identifier), ':', repeat(choice($._ecc_mask, ','))),

    _ecc_mask: ($) =>
      seq(
        keyword('ADDRESS_MASK', 'hamming_mask', 'parity_mask', 'mirroring'),
        '=',
        choice($.number, $.identifier),
      ),

    parameter: ($) =>
      seq(field('name', $.identifier), '=', field('value', choice($.number, $.identifier))),

    sections_directive: ($) => seq(keyword('SECTIONS'), '{', repeat($._section_entry), '}'),

    _section_entry: ($) => choice($.output_section, $.section_group, $.assignment, ';'),

    output_section: ($) =>
      seq(
        field('name', choice($.identifier, $.section_name, $.string)),
        optional(alias($._binding, $.placement)),
        repeat($._section_property),
        optional(seq(field('body', $.section_body), optional($._after_body))),
      ),

    section_group: ($) =>
      seq(
        field('kind', choice(keyword('GROUP'), keyword('UNION'))),
        optional(seq('(', field('name', choice($.identifier, $.section_name, $.string)), ')')),
        repeat($._section_property),
        optional(seq(field('body', $.group_body), optional($._after_body))),
      ),

    group_body: ($) => seq('{', repeat($._section_entry), '}'),

    _after_body: ($) => repeat1(choice($._section_property, alias($._hole_fill, $.fill))),

    _hole_fill: ($) => seq('=', field('value', $._arithmetic)),

    _section_property: ($) =>
      choice(
        $.placement,
        $.alternative,
        $.address,
        $.high,
        $.page,
        $.align,
        $.padded_align,
        $.block,
        $.section_type,
        alias($._section_fill, $.fill),
        $.operator,
        keyword('UNORDERED'),
        ':',
        ',',
      ),

    placement: ($) =>
      prec.right(
        choice(
          seq(field('operator', choice('>', '>>')), optional(field('target', $._target))),
          seq(
            field('phase', choice(keyword('LOAD'), keyword('RUN'))),
            optional(field('operator', choice('>', '>>', '='))),
            optional(field('target', $._target)),
          ),
        ),
      ),

    // `.name : = 0x1000`, with `load` left out.
    _binding: ($) => seq(':', field('operator', '='), field('target', $._target)),

    _target: ($) => choice($._arithmetic, $.string, $.high),

    alternative: ($) =>
      prec.right(seq('|', optional(field('target', choice($.identifier, $.string))))),

    address: ($) =>
      field('value', choice($.number, alias($._parenthesized_address, $.parenthesized_expression))),

    // It starts with a number or a parenthesis, which tells it from the name of a group.
    _parenthesized_address: ($) => seq('(', alias($._address_sum, $.binary_expression), ')'),

    _address_sum: ($) =>
      seq(
        field('left', choice($.number, $.parenthesized_expression)),
        field('operator', choice('+', '-')),
        field('right', $._arithmetic),
      ),

    high: () => choice(keyword('HIGH'), seq('(', keyword('HIGH'), ')')),

    page: ($) => looseSetting(keyword('PAGE'), $._arithmetic),
    align: ($) => looseSetting(keyword('ALIGN'), $._arithmetic),
    padded_align: ($) => looseSetting(keyword('PALIGN'), $._arithmetic),
    block: ($) => looseSetting(keyword('BLOCK'), $._arithmetic),
    _section_fill: ($) => looseSetting(keyword('FILL'), $._arithmetic),

    section_type: ($) =>
      choice(
        field('value', $.type_name),
        seq('(', field('value', $.type_name), ')'),
        setting(keyword('TYPE'), choice($.type_name, $.identifier)),
      ),

    type_name: () => keyword('DSECT', 'copy', 'noload', 'noinit'),

    operator: ($) =>
      seq(
        field('name', alias(choice($._address_opening, $._table_opening), $.opening)),
        optional(field('symbol', choice($.identifier, $.section_name))),
        repeat(seq(',', $.parameter)),
        ')',
      ),

    section_body: ($) =>
      seq(
        '{',
        repeat(choice($.input_specification, $.assignment, $.operator, $.operator_list, ',', ';')),
        '}',
      ),

    operator_list: ($) => seq('{', repeat(choice($.operator, ',')), '}'),

    input_specification: ($) =>
      prec.right(
        choice(
          seq(
            optional($.library_flag),
            field('file', $._file),
            optional($.member_list),
            optional($.section_list),
          ),
          $.section_list,
        ),
      ),

    library_flag: () => /-l|--library\s*=?/,

    _file: ($) =>
      choice($.identifier, alias(choice($._dotted_name, '*'), $.path), $.path, $.string),

    member_list: ($) => seq('<', repeat(choice($.pattern, $.string, ',')), '>'),

    section_list: ($) => seq('(', repeat(choice($.pattern, $.string, ',')), ')'),

    assignment: ($) =>
      seq(
        field('target', $._symbol),
        field('operator', choice('=', '+=', '-=', '*=', '/=')),
        optional(field('value', $._expression)),
        ';',
      ),

    _symbol: ($) => choice($.identifier, alias($._dotted_name, $.identifier)),

    _expression: ($) =>
      choice(
        $._symbol,
        $.number,
        $.call_expression,
        $.parenthesized_expression,
        $.unary_expression,
        $.binary_expression,
        $.conditional_expression,
      ),

    _arithmetic: ($) =>
      choice(
        $.identifier,
        $.number,
        alias($._address_call, $.call_expression),
        $.parenthesized_expression,
        alias($._arithmetic_unary, $.unary_expression),
        alias($._arithmetic_binary, $.binary_expression),
      ),

    unary_expression: ($) => unary($._expression),
    _arithmetic_unary: ($) => unary($._arithmetic),

    binary_expression: ($) => binary([...ARITHMETIC, ...OTHER_OPERATORS], $._expression),
    _arithmetic_binary: ($) => binary(ARITHMETIC, $._arithmetic),

    conditional_expression: ($) =>
      prec.right(
        seq(
          field('test', $._expression),
          '?',
          field('consequence', $._expression),
          ':',
          field('alternative', $._expression),
        ),
      ),

    parenthesized_expression: ($) => seq('(', $._expression, ')'),

    call_expression: ($) => call($, choice($._address_opening, $._align_opening)),

    // `load = align(32)` sets an alignment, so among properties `align` is no function.
    _address_call: ($) => call($, $._address_opening),

    section_name: ($) => choice($._dotted_name, $._subsection_name),

    _address_opening: () => opening(...ADDRESS_OPERATORS),
    _table_opening: () => opening('table', 'crc_table', 'crc', 'last'),
    _align_opening: () => opening('align', 'palign', 'sizeof'),

    // Where two tokens match the same text the earlier one wins, so the general ones come last.
    identifier: () => /[A-Za-z_$][\w.$@]*/,
    _dotted_name: () => /\.[\w.$@]*/,
    _subsection_name: () => /[A-Za-z_$.][\w.$@]*(:[\w.$@]+)+/,
    // It outranks a path, or `-stack 4*1024` would name a file.
    number: () => token(prec(1, /\d\w*/)),
    string: () => /"[^"\r\n]*"/,
    option_word: () => token(seq('-', choice(/[A-Za-z@-]/, /"[^"\r\n]*"/), optional(OPTION_TEXT))),
    option_argument: () => token(OPTION_TEXT),
    pattern: () => /[^\s"(){}<>,;]+/,
    path: () =>
      token(
        seq(
          // `*4` and `/4` continue an expression.
          choice(/[^\s"'(){}<>,;=|&#/*+\-:!^]/, /\*[/\\]?[A-Za-z_.*?]/, /\/[A-Za-z_.]/),
          repeat(seq(optional(/[/+-]+/), PATH_CHARACTER)),
        ),
      ),

    comment: () => token(prec(2, choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//))),
    preprocessor_directive: () => /#([^\r\n\\]|\\(\r?\n|.))*/,
  },
});
