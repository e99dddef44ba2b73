import { isWithin, nameOf } from '../paths';
import type { BuildOptions, DeviceHint, Project, SkippedFile } from '../project';

/** What a project file says, in one form for all formats. */
export interface Description {
  root: string;
  name: string;
  /** Absent for a folder that nothing describes. */
  file?: string;
  configuration?: string;
  /** The files that the build takes in, of any kind. All exist. */
  members: string[];
  /** The members make one program, and its linker files are among them. */
  singleLink: boolean;
  skipped: SkippedFile[];
  build: BuildOptions;
  fileOptions: Project['fileOptions'];
  deviceHints: DeviceHint[];
  /** Where the configuration puts its output. */
  buildFolder?: string;
  /** The output folders of the other configurations. */
  otherBuildFolders: string[];
  /** The name, without folders, that the linker is told to give its map. */
  mapName?: string;
}

export function emptyBuild(): BuildOptions {
  return { defines: {}, includePaths: [], preincludes: [], linkerDefines: {}, libraries: [] };
}

export function emptyDescription(root: string, file?: string): Description {
  return {
    root,
    name: nameOf(root),
    file,
    members: [],
    singleLink: false,
    skipped: [],
    build: emptyBuild(),
    fileOptions: new Map(),
    deviceHints: [],
    otherBuildFolders: [],
  };
}

export function inOtherBuild({ otherBuildFolders }: Description, file: string): boolean {
  return otherBuildFolders.some((folder) => isWithin(folder, file));
}

/** Orders builds of the same sources: little-endian EABI is the usual one. */
export function oddness({ abi, bigEndian }: BuildOptions): number {
  return Number(abi === 'coff') + 2 * Number(bigEndian === true);
}

/** Adds a file that the project lists, or notes that it is gone. */
export function addMember(
  description: Description,
  found: string | undefined,
  listed: string,
): void {
  if (found) description.members.push(found);
  else description.skipped.push({ file: listed, reason: 'listed in the project but not found' });
}
