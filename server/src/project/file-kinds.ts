import { extensionOf } from './paths';

export type FileKind = 'source' | 'assembly' | 'linker' | 'configuration' | 'library' | 'other';

const KINDS: [FileKind, RegExp][] = [
  ['source', /^\.(c|cpp|cc|cxx|c\+\+)$/],
  ['assembly', /^\.(asm|sa|s|s6\d+p?|sv7m)$/],
  ['linker', /^\.(cmd|lds|lcf)$/],
  ['configuration', /^\.(cfg|tcf|tci|cdb|syscfg)$/],
  ['library', /^\.(lib|a|l6\d+p?|ae?6\d+p?e?)$/],
];

/** By name alone: a `linker` file still has to pass `isLinkerFile`. */
export function kindOf(path: string): FileKind {
  const extension = extensionOf(path);
  return KINDS.find(([, pattern]) => pattern.test(extension))?.[0] ?? 'other';
}

export type CommandFileKind = 'linker' | 'hex-converter' | 'gnu-linker' | 'batch' | 'other';

const BATCH_LINE =
  /^[ \t]*(@\w|(echo|rem|setlocal|call|goto|set|cd|del|copy|if exist)[ \t]+[^=:>{\s])/im;
const HEX_CONVERTER =
  /\bROMS\s*\{|^[ \t]*--?(memwidth|romwidth|image|boot|bootorg|ascii|intel|motorola|array|order)\b/im;
const GNU_LINKER =
  /^[ \t]*(ENTRY|OUTPUT_FORMAT|OUTPUT_ARCH|REGION_ALIAS|PROVIDE)\s*\(|\bKEEP\s*\(\s*\*/m;
const LINKER_BLOCK = /\b(MEMORY|SECTIONS)\s*\{|^[ \t]*(MEMORY|SECTIONS)[ \t]*$/im;
const LINKER_LINE =
  /^[ \t]*(-(l|i|m|o|e|u|stack|heap)[ \t]*\S|-(c|cr|x|w)[ \t]*$|--[a-z_]+|#[ \t]*(define|include)\b|"?\S+\.(obj|lib)"?[ \t]*$|[\w$]+[ \t]*=.*;[ \t]*$)/m;

/** `.cmd` names Windows batch files and hex-converter scripts too, so the content decides. */
export function commandFileKind(text: string): CommandFileKind {
  const code = withoutComments(text);
  if (HEX_CONVERTER.test(code)) return 'hex-converter';
  if (GNU_LINKER.test(code)) return 'gnu-linker';
  if (/^[ \t]*@echo\b/im.test(code)) return 'batch';
  if (LINKER_BLOCK.test(code)) return 'linker';
  if (BATCH_LINE.test(code)) return 'batch';
  return LINKER_LINE.test(code) ? 'linker' : 'other';
}

export function isLinkerFile(text: string): boolean {
  return commandFileKind(text) === 'linker';
}

export function withoutComments(text: string): string {
  return text.replace(/"[^"\r\n]*"|\/\*[^]*?(?:\*\/|$)|\/\/.*/g, (match) =>
    match.startsWith('"') ? match : ' ',
  );
}
