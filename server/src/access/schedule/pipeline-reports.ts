import type { SourceFile, Span } from '../../project/source';

/** What cl6x says of a loop that it pipelined. */
export interface PipelineReport {
  /** The source file's name without its folder, which is that of the machine that built it. */
  file: string;
  line: number;
  ii: number;
  unroll: number;
}

/** Finds the report on the loop that has this header. */
export type PipelineReports = (header: Span) => PipelineReport | undefined;

const HEADING = 'SOFTWARE PIPELINE INFORMATION';

/** Reads the comment blocks of an .asm or .lst file. A loop inlined from a header is left out. */
export function parsePipelineReports({ path, text }: SourceFile): PipelineReport[] {
  // Compilers before 6.1 do not name the file; the listing has its name.
  const ownSource = baseName(path).replace(/\.\w+$/, '.c');
  return text
    .split(HEADING)
    .slice(1)
    .flatMap((rest) => {
      const [block] = rest.split(/;\*-{20}/, 1);
      const field = (pattern: RegExp): string | undefined => pattern.exec(block)?.[1];
      const line = field(/Loop source line\s*: (\d+)/);
      const ii = field(/ii = ([1-9]\d{0,3})\s+Schedule found/);
      if (!line || !ii || /Loop inlined from|Disqualified loop/.test(block)) return [];
      const file = baseName(field(/Loop found in file\s*: (.*\S)/) ?? ownSource);
      const unroll = field(/Loop Unroll Multiple\s*: ([1-9]\d?)x/) ?? 1;
      return [{ file, line: Number(line), ii: Number(ii), unroll: Number(unroll) }];
    });
}

/** Matches loops to the reports in the listings by file name and line. */
export function pipelineReportsIn(
  listings: SourceFile[],
  sourceOf: (file: string) => SourceFile | undefined,
): PipelineReports {
  const reports = new Map<string, PipelineReport>();
  for (const report of listings.flatMap(parsePipelineReports)) {
    const key = `${report.file}:${report.line}`;
    // An unrolled loop is followed by a plain one for the passes left over.
    if (report.unroll > (reports.get(key)?.unroll ?? 0)) reports.set(key, report);
  }
  return ({ file, start }) => {
    const line = reports.size > 0 ? sourceOf(file)?.positionAt(start).line : undefined;
    return reports.get(`${baseName(file)}:${line}`);
  };
}

function baseName(path: string): string {
  return path.replace(/^.*[/\\]/, '').toLowerCase();
}
