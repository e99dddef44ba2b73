import type { AnalysisOptions } from '../../analysis/options';
import { discoverProject } from '../../project/discover';
import type { Project } from '../../project/project';
import { textOf } from '../../project/walk';
import { diskWorkspace } from '../../project/workspace';
import type { Check } from '../../service/check';
import { representativeFiles } from './background-projects';
import type { Interim } from './check-project';
import { Converter } from './converter';
import type { Change, EditorBuffer } from './messages';
import { keyOf, ProjectState } from './project-state';

/** All that the worker knows: the editor's buffers, and the projects in use. */
export class Session {
  readonly workspace = diskWorkspace();
  private readonly buffers = new Map<string, EditorBuffer>();
  readonly convert = new Converter(this.workspace, this.buffers);
  private readonly projects = new Map<string, ProjectState>();
  private readonly representatives = new Map<string, string[]>();

  constructor(
    readonly options: AnalysisOptions,
    readonly tell: (interim: Interim) => void,
  ) {}

  apply(change: Change): void {
    if (change.kind === 'edited') {
      this.buffers.set(change.path, change.buffer);
      const before = textOf(this.workspace, change.path);
      this.workspace.setBuffer(change.path, change.buffer.text);
      // Opening a file changes nothing, unless it is new.
      if (before !== '' && before === change.buffer.text) return;
    } else if (change.kind === 'closed') {
      this.buffers.delete(change.path);
      this.workspace.closeBuffer(change.path);
    } else {
      this.workspace.invalidate(change.path);
    }
    if (change.kind === 'moved') this.representatives.clear();
    for (const state of this.projects.values()) {
      state.outdated ||= change.kind === 'moved' || state.mayDependOn(change.path);
    }
  }

  /** Throws an InputError where the file's project cannot be read. */
  projectOf(file: string): ProjectState {
    const states = [...this.projects.values()].filter((state) => state.uses(file));
    const known = states.find((state) => state.lists(file)) ?? states.at(0);
    if (!known) return this.discover(file);
    if (!known.outdated) return known;
    // A header may lie far from the project that includes it, so ask by the file first asked by.
    const [anchor = file] = known.anchors;
    const renewed = this.workspace.read(anchor) ? this.discover(anchor) : undefined;
    return renewed?.uses(file) ? renewed : this.discover(file);
  }

  check(file: string): Promise<Check> {
    return this.projectOf(file).check(this.options);
  }

  layout(file: string): Promise<Check> {
    return this.projectOf(file).layout(this.options);
  }

  representativeFiles(folder: string): string[] {
    const files = this.representatives.get(folder) ?? representativeFiles(this.workspace, folder);
    this.representatives.set(folder, files);
    return files;
  }

  /** Frees the caches of every other project. */
  retain(keys: readonly string[]): void {
    for (const key of this.projects.keys()) {
      if (!keys.includes(key)) this.projects.delete(key);
    }
  }

  private discover(file: string): ProjectState {
    const project = discoverProject(this.workspace, file);
    const state = this.projects.get(keyOf(project)) ?? new ProjectState(project, this.workspace);
    if (state.outdated) state.renew(project);
    for (const other of this.projects.values()) {
      if (other !== state) other.anchors.delete(file);
    }
    state.anchors.add(file);
    state.speaksOnlyFor = this.isSpareLinkerFile(project, file) ? file : undefined;
    this.projects.set(state.key, state);
    return state;
  }

  /** Discovery puts the linker file that it is asked about in place of the project's own. */
  private isSpareLinkerFile(
    { linkerFiles, sourceFiles, settings }: Project,
    file: string,
  ): boolean {
    if (!settings.linkerFiles || !linkerFiles.includes(file) || sourceFiles.length === 0)
      return false;
    return !discoverProject(this.workspace, sourceFiles[0]).linkerFiles.includes(file);
  }
}
