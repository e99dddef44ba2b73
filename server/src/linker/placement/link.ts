import type { CProgram } from '../../c/model';
import type { LinkMap } from '../map/link-map';
import type { LinkerScript } from '../script/script';

/** Everything that decides a layout. None of it may be changed after use: results are cached by identity. */
export interface Link {
  program: CProgram;
  /** `emptyScript()` where the project has no command file. */
  script: LinkerScript;
  options: LinkOptions;
  map?: LinkMap;
  /** Files edited after the map was written. An edit inside a function shows in no other way. */
  changedFiles?: string[];
}

export interface LinkOptions {
  abi: 'coff' | 'eabi';
  /** Such as "7.4.4". Absent means the newest that has this ABI. */
  compilerVersion?: string;
  /** As `--silicon_version` spells it: 6200, 6400, 6400+, 6700, 6700+, 6740, 6600 or 7100. */
  siliconVersion?: string;
  /** From the project file; the command file's `-stack` and `-heap` win. */
  stackSize?: number;
  heapSize?: number;
  /** `--mem_model:data`. */
  dataModel?: 'near' | 'far' | 'far_aggregates';
  /** `--gen_func_subsections` and `--gen_data_subsections`. */
  functionSubsections?: boolean;
  dataSubsections?: boolean;
  /** Whether the optimiser runs, which may inline a global function and drop it. */
  optimized?: boolean;
  /** Functions that something other than C code starts, such as BIOS tasks. They are never removed. */
  entryPoints?: string[];
  /** The device's RAM, the preferred one first. Used where the script declares no MEMORY. */
  defaultMemory?: { name: string; origin: number; length: number }[];
}
