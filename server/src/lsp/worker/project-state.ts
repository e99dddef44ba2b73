import type { AnalysisOptions } from '../../analysis/options';
import { isWithin } from '../../project/paths';
import type { Project } from '../../project/project';
import type { Sources } from '../../project/source';
import { Checker, type Check } from '../../service/check';

/** One project in the worker: its caches, its last results and the files that they rest on. */
export class ProjectState {
  /** Set once a file has changed, which may change what the project consists of. */
  outdated = false;
  /** The files for which discovery gave this project. */
  readonly anchors = new Set<string>();
  /** Set for a linker file that the build leaves out: its layout says nothing about the C files. */
  speaksOnlyFor: string | undefined;
  private readonly filesRead = new Set<string>();
  private readonly checker = new Checker();
  private readonly sources: Sources;
  private checks: { full?: Check; layout?: Check } = {};

  constructor(
    public project: Project,
    workspace: Sources,
  ) {
    this.sources = {
      resolve: (folder, written) => workspace.resolve(folder, written),
      read: (path) => {
        this.filesRead.add(path);
        return workspace.read(path);
      },
    };
  }

  get key(): string {
    return keyOf(this.project);
  }

  renew(project: Project): void {
    this.project = project;
    this.outdated = false;
    this.checks = {};
  }

  speaksFor(file: string): boolean {
    return this.speaksOnlyFor === undefined || this.speaksOnlyFor === file;
  }

  lists(file: string): boolean {
    const { sourceFiles, linkerFiles } = this.project;
    return this.anchors.has(file) || sourceFiles.includes(file) || linkerFiles.includes(file);
  }

  uses(file: string): boolean {
    return this.speaksFor(file) && (this.filesRead.has(file) || this.lists(file));
  }

  mayDependOn(file: string): boolean {
    return this.filesRead.has(file) || this.lists(file) || isWithin(this.project.root, file);
  }

  async check(options: AnalysisOptions): Promise<Check> {
    this.checks.full ??= await this.checker.check(this.project, this.sources, options);
    return this.checks.full;
  }

  /** A check that knows the layout, without waiting for a simulation. */
  async layout(options: AnalysisOptions): Promise<Check> {
    const layoutOptions = { ...options, layoutOnly: true };
    this.checks.layout ??=
      this.checks.full ?? (await this.checker.check(this.project, this.sources, layoutOptions));
    return this.checks.layout;
  }
}

export function keyOf({ root, name, sourceFiles, linkerFiles }: Project): string {
  return JSON.stringify([root, name, sourceFiles, linkerFiles]);
}
