import type { SourceFile } from '../project/source';
import type { Preprocessed, PreprocessOptions } from './model';

export type * from './model';

/** Never throws on bad input: see `problems` and `refusal`. */
export declare function preprocess(
  file: string | SourceFile,
  options: PreprocessOptions,
): Preprocessed;
