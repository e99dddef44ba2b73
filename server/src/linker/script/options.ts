import type { Node } from 'web-tree-sitter';
import { fieldOf, type ChunkReader } from './chunk-reader';
import type { LinkerOption } from './script';

const LONG_NAMES = new Map([
  ['a', 'absolute_exe'],
  ['args', 'arg_size'],
  ['c', 'rom_model'],
  ['cr', 'ram_model'],
  ['e', 'entry_point'],
  ['f', 'fill_value'],
  ['g', 'make_global'],
  ['h', 'make_static'],
  ['heap', 'heap_size'],
  ['i', 'search_path'],
  ['I', 'search_path'],
  ['l', 'library'],
  ['m', 'map_file'],
  ['o', 'output_file'],
  ['r', 'relocatable'],
  ['stack', 'stack_size'],
  ['u', 'undef_sym'],
  ['w', 'warn_sections'],
  ['x', 'reread_libs'],
]);

/** What stands before an argument in the same word: `-l` in `-lrts.lib`, `--x=` in `--x=1`. */
const PREFIX = /^(?:--"?(\w+)[=:]?|-(args|[eiIlmou]|f(?![a-z]))=?|-(\w+)=?)/;

export function readOption(reader: ChunkReader, node: Node): LinkerOption {
  const word = fieldOf(node, 'name') ?? node;
  const prefix = PREFIX.exec(word.text);
  const written = prefix?.slice(1).find((part) => part !== undefined) ?? word.text;
  const option: LinkerOption = {
    name: LONG_NAMES.get(written) ?? written,
    span: reader.span(node),
  };

  const separate = fieldOf(node, 'argument') ?? fieldOf(node, 'value');
  const start = word.startIndex + (prefix?.[0] ?? word.text).length;
  const end = word.endIndex - (word.text.startsWith('--"') ? 1 : 0);
  if (separate) option.argument = reader.name(separate);
  else if (start < end) option.argument = reader.nameBetween(start, end);
  return option;
}
