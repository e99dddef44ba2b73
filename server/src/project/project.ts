import type { Settings } from './settings';

/** One program, as its build would see it. Paths are absolute, with forward slashes. */
export interface Project {
  root: string;
  name: string;
  /** The file that tells it from the other programs under `root`, if there are any. */
  main?: string;
  /** The .cproject, .pjt, .projectspec, compile_commands.json or makefile that describes it. */
  descriptionFile?: string;
  /** The active build configuration, such as `Debug`. */
  configuration?: string;
  /** C and C++ translation units, in link order. */
  sourceFiles: string[];
  /** All linker command files of the link, in order. */
  linkerFiles: string[];
  map?: MapFile;
  /** Most trusted first. Names are as found; matching them to a target is left to analysis. */
  deviceHints: DeviceHint[];
  build: BuildOptions;
  /** Defines and include paths that single files have on top of `build`. */
  fileOptions: Map<string, Pick<BuildOptions, 'defines' | 'includePaths'>>;
  /** SYS/BIOS .cfg, DSP/BIOS .tcf and .cdb, and SysConfig .syscfg files. */
  configurationFiles: string[];
  /** Assembly that is part of the build: .asm, .sa, .s62 and the like. */
  assemblyFiles: string[];
  /** The compiler's .lst files, and .asm files that it generated. */
  listingFiles: string[];
  /** Every file that an `#include` could mean when the include paths are dead. */
  includableFiles: string[];
  skippedFiles: SkippedFile[];
  /** Set where each core of the device has a project of its own. */
  cores?: { own: number; peers: { core: number; project: Project }[] };
  /** stallscope.json with the caller's overrides on top; its paths are absolute. */
  settings: Settings;
}

export interface MapFile {
  /** A `.map` or a `_linkInfo.xml`. */
  file: string;
  /** The sources and linker files that have changed since it was written. */
  changedFiles: string[];
}

export interface DeviceHint {
  /** Such as `c6678`, `TMS320C6748`, `OMAPL138`, or a core alone: `C674x`, `C64x+`. */
  name: string;
  origin:
    | 'settings'
    | 'project-file'
    | 'target-configuration'
    | 'bios-configuration'
    | 'define'
    | 'linker-file'
    | 'header'
    | 'library'
    | 'core'
    | 'folder-name'
    | 'run-time-library';
  /** Where it was read. */
  file?: string;
  /** False only where the user or the project names this very device. */
  guess: boolean;
}

/** What is absent was not stated anywhere: the compiler's default applies. */
export interface BuildOptions {
  abi?: 'coff' | 'eabi';
  /** Such as `7.4.4`. */
  compilerVersion?: string;
  /** The tool chain's family: `C6000`, `C7000`, `C2000`, `ARM` and so on. */
  family?: string;
  /** The value of `-mv`, in lower case: `6600`, `6740`, `6400+`, `7100`. */
  siliconVersion?: string;
  bigEndian?: boolean;
  defines: Record<string, string>;
  /** Only folders that exist. */
  includePaths: string[];
  /** Headers read before each source (`--preinclude`). */
  preincludes: string[];
  /** The linker's own `--define`s, for command files. */
  linkerDefines: Record<string, string>;
  /** Libraries as the project names them, such as `libc.a`. */
  libraries: string[];
  stackSize?: number;
  heapSize?: number;
  optimizationLevel?: 'off' | 0 | 1 | 2 | 3 | 4;
  /** `--mem_model:data`. */
  dataModel?: 'near' | 'far' | 'far_aggregates';
  /** `--gen_func_subsections`. */
  functionSubsections?: boolean;
  /** `--gen_data_subsections`. */
  dataSubsections?: boolean;
  /** `--rom_model` (-c) or `--ram_model` (-cr). */
  initialization?: 'rom' | 'ram';
}

export interface SkippedFile {
  file: string;
  reason: string;
}
