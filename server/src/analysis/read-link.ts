import type { Device } from '#simcore/devices/device';
import { MACRO_CALLS } from '../access/vendor/catalogue';
import { linkUnits } from '../c/link';
import type { TranslationUnit } from '../c/model';
import type { CompilerTarget, CoreFamily } from '../c/options';
import { codeLength, packBodies } from '../c/packing/bodies';
import { translateUnit } from '../c/translate';
import type { LinkMap } from '../linker/map/link-map';
import { parseMap } from '../linker/map/parse-map';
import { assemblyReferences } from '../linker/placement/assembly-references';
import type { Link, LinkOptions } from '../linker/placement/link';
import { readLinkerScript } from '../linker/script/read';
import type { LinkerScript } from '../linker/script/script';
import { headerFinder } from '../project/header-finder';
import type { Project } from '../project/project';
import type { Sources } from '../project/source';
import type { Failure, Target } from './analysis';
import { failureOf } from './failure';
import { biosOf } from './bios/read-bios';
import { derive, Memo, type Derived } from './memo';
import { throwIfCancelled, type AnalysisOptions } from './options';
import { chooseTarget } from './target';
import { keepHeapTight } from './v8-tuning';

const SILICON_VERSIONS: Record<CoreFamily, string> = {
  c62x: '6200',
  c67x: '6700',
  'c67x+': '6700+',
  c64x: '6400',
  'c64x+': '6400+',
  c674x: '6740',
  c66x: '6600',
  c7x: '7100',
};

/** Compiler 8 dropped these cores, and their projects are COFF with hardly an exception. */
const COFF_CORES: CoreFamily[] = ['c62x', 'c67x', 'c67x+', 'c64x'];
/** EABI came with compiler 7.2. */
const FIRST_EABI_VERSION = 7.2;

/** Some 15,000 lines, whose forms take 30 MB unpacked. A larger project's are kept packed. */
const PACKED_FROM_CHARACTERS = 400_000;

export interface ReadLink {
  link: Link;
  target?: Target;
  failures: Failure[];
}

/** Reads a project's files, and reads again only those that changed. */
export class LinkReader {
  private readonly units: Memo<Derived<TranslationUnit>>;
  private readonly scripts: Memo<Derived<LinkerScript>>;
  private readonly maps: Memo<Derived<LinkMap | undefined>>;

  constructor(parent?: LinkReader) {
    this.units = new Memo(parent?.units);
    this.scripts = new Memo(parent?.scripts);
    this.maps = new Memo(parent?.maps);
  }

  read(project: Project, sources: Sources, options: AnalysisOptions): ReadLink {
    const script = this.script(project, sources);
    const map = this.map(project, sources);
    const target = chooseTarget({ project, sources, script, map });
    const compiler = compilerOf(project, target?.device, map);
    const failures: Failure[] = [];
    // Another family's C has other type sizes and keywords, so reading it would only mislead.
    const files = target ? project.sourceFiles : [];
    const units: TranslationUnit[] = [];
    let [characters, packed] = [0, 0];
    files.forEach((file, done) => {
      throwIfCancelled(options);
      options.onProgress?.({ stage: 'reading', subject: file, done, total: files.length });
      try {
        const unit = this.unit(file, project, sources, compiler);
        units.push(unit);
        characters += codeLength(unit.functions);
        if (characters <= PACKED_FROM_CHARACTERS) return;
        if (packed === 0) keepHeapTight();
        while (packed < units.length) packBodies(units[packed++]);
      } catch (error) {
        failures.push(failureOf(error, { file, start: 0, end: 0 }, 'This file'));
      }
    });
    const linkOptions = linkOptionsOf(project, sources, compiler, target?.device);
    const changedFiles = project.map?.changedFiles;
    return {
      link: { program: linkUnits(units), script, map, changedFiles, options: linkOptions },
      target,
      failures,
    };
  }

  sweep(): void {
    for (const memo of [this.units, this.scripts, this.maps]) memo.sweep();
  }

  private unit(
    file: string,
    project: Project,
    sources: Sources,
    compiler: CompilerTarget,
  ): TranslationUnit {
    const { build, settings } = project;
    const own = project.fileOptions.get(file);
    const options = {
      ...compiler,
      defines: { ...build.defines, ...own?.defines, ...settings.defines },
      includePaths: [
        ...(settings.includePaths ?? []),
        ...(own?.includePaths ?? []),
        ...build.includePaths,
      ],
      preincludes: build.preincludes,
    };
    const key = JSON.stringify([file, options, project.includableFiles.length]);
    return derive(this.units, key, sources, (tracked) =>
      translateUnit(file, {
        ...options,
        unexpanded: MACRO_CALLS,
        sources: tracked,
        headerProviders: [headerFinder(project, tracked)],
      }),
    );
  }

  private script(project: Project, sources: Sources): LinkerScript {
    const { linkerFiles, build, settings } = project;
    const options = {
      defines: { ...build.linkerDefines, ...settings.defines },
      includePaths: [...(settings.includePaths ?? []), ...build.includePaths],
      toolChain: {
        abi: settings.abi ?? build.abi,
        compilerVersion: settings.compilerVersion ?? build.compilerVersion,
        family: build.family,
      },
    };
    const key = JSON.stringify([linkerFiles, options, project.includableFiles.length]);
    return derive(this.scripts, key, sources, (tracked) =>
      readLinkerScript(linkerFiles, {
        ...options,
        sources: tracked,
        headerProviders: [headerFinder(project, tracked)],
      }),
    );
  }

  private map({ map }: Project, sources: Sources): LinkMap | undefined {
    if (!map) return undefined;
    return derive(this.maps, map.file, sources, (tracked) => {
      const file = tracked.read(map.file);
      return file && parseMap(file);
    });
  }
}

function compilerOf({ settings, build }: Project, device?: Device, map?: LinkMap): CompilerTarget {
  const core = device?.core ?? 'c66x';
  const compilerVersion = settings.compilerVersion ?? build.compilerVersion ?? map?.version;
  const beforeEabi = parseFloat(compilerVersion ?? '') < FIRST_EABI_VERSION;
  const usualAbi = beforeEabi || COFF_CORES.includes(core) ? 'coff' : 'eabi';
  const abi = settings.abi ?? build.abi ?? map?.abi ?? usualAbi;
  const silicon = /7\d{3}/.exec(build.siliconVersion ?? '')?.[0] ?? device?.c7x?.silicon;
  return { core, silicon, compilerVersion, abi, bigEndian: build.bigEndian };
}

function linkOptionsOf(
  project: Project,
  sources: Sources,
  { abi, compilerVersion, core }: CompilerTarget,
  device?: Device,
): LinkOptions {
  const { build, settings, assemblyFiles } = project;
  const bios = biosOf(project, sources);
  return {
    abi,
    compilerVersion,
    siliconVersion: build.siliconVersion ?? SILICON_VERSIONS[core],
    stackSize: build.stackSize,
    heapSize: build.heapSize,
    dataModel: build.dataModel,
    functionSubsections: build.functionSubsections,
    dataSubsections: build.dataSubsections,
    optimized: build.optimizationLevel !== undefined && build.optimizationLevel !== 'off',
    entryPoints: [
      ...(settings.entries ?? []),
      ...Object.values(settings.cores ?? {}),
      ...(bios ? [...bios.tasks, ...bios.handlers] : []),
      ...assemblyFiles.flatMap((file) => assemblyReferences(sources.read(file)?.text ?? '', abi)),
    ],
    defaultMemory: device?.memory.filter(({ kind }) =>
      device.family === 'c620x' ? kind !== 'l1p' : kind !== 'l1p' && kind !== 'l1d',
    ),
  };
}
