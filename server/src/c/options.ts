import type { Sources } from '../project/source';

export type CoreFamily = 'c62x' | 'c67x' | 'c67x+' | 'c64x' | 'c64x+' | 'c674x' | 'c66x' | 'c7x';

export interface CompilerTarget {
  core: CoreFamily;
  abi: 'coff' | 'eabi';
  /** Such as `8.3` or `7.4.4`. */
  compilerVersion?: string;
}

export interface TranslateOptions extends CompilerTarget {
  sources: Sources;
  defines: Record<string, string>;
  includePaths: string[];
}
