import type { HeaderProvider } from '../preprocess/model';
import type { Sources } from '../project/source';

export type CoreFamily = 'c62x' | 'c67x' | 'c67x+' | 'c64x' | 'c64x+' | 'c674x' | 'c66x' | 'c7x';

export interface CompilerTarget {
  core: CoreFamily;
  /** Of a C7000: `7100`, `7504` and so on. */
  silicon?: string;
  abi: 'coff' | 'eabi';
  /** Such as `8.3` or `7.4.4`. */
  compilerVersion?: string;
  bigEndian?: boolean;
}

export interface TranslateOptions extends CompilerTarget {
  sources: Sources;
  defines: Record<string, string>;
  includePaths: string[];
  /** Macros whose effect is declared by name, and which are therefore read as calls. */
  unexpanded?: readonly string[];
  /** Headers read before the file (`--preinclude`). */
  preincludes?: string[];
  /** Asked for a header that is neither on the include paths nor built in: `headerFinder(project)`. */
  headerProviders?: HeaderProvider[];
}
