import type { Device } from '#simcore/devices/device';
import type { CProgram } from '../../c/model';
import type { Layout } from '../../linker/placement/layout';
import type { LinkerScript } from '../../linker/script/script';
import type { Sources, Span } from '../../project/source';

/** One link. Every feature works from `sources` and `script` alone, and says more with the rest. */
export interface CommandFileContext {
  sources: Sources;
  script: LinkerScript;
  /** The C, assembly and BIOS configuration files, which may name sections. */
  sourceFiles?: readonly string[];
  /** The tool chain, such as `C6000` or `C2000`. It decides whether sizes are bytes or words. */
  family?: string;
  program?: CProgram;
  layout?: Layout;
  device?: Device;
}

export interface Cursor {
  file: string;
  offset: number;
}

/** A cursor just past the end of a span still touches it. */
export function touches(span: Span, { file, offset }: Cursor): boolean {
  return span.file === file && span.start <= offset && offset <= span.end;
}

export function textOf(sources: Sources, { file, start, end }: Span): string {
  return sources.read(file)?.text.slice(start, end) ?? '';
}
