import type { Analysis } from '../../analysis/analysis';
import { settingsPath } from '../../project/plans';
import type { Project } from '../../project/project';
import type { Finding } from '../../rules/finding';
import type { Check } from '../../service/check';
import { commandFileHovers } from '../../service/command-file/hover';
import type { Hover } from '../../service/hover/hover';
import { loopHints, type LoopHint } from '../../service/loop-hints';
import type { DiagnosticsByUri } from '../diagnostic-publisher';
import type { ProjectStatus } from '../protocol';
import { commandFileContext } from './command-file-context';
import type { Session } from './session';

/** Pragmas, intrinsics and comments that only code for these compilers has. */
const TI_DIALECT =
  /\b(DATA_SECTION|DATA_ALIGN|DATA_MEM_BANK|CODE_SECTION|MUST_ITERATE|_nassert|_a?memd?[248]|c[67]x\.h|stallscope-\w+)\b/;

/** What the editor shows inside one file. Plain data, so it is answered without the worker. */
export interface Annotations {
  hovers: Hover[];
  hints: LoopHint[];
}

export interface ProjectResult {
  key: string;
  status: ProjectStatus;
  diagnostics: DiagnosticsByUri;
  /** For those of the open files that the project uses. */
  annotations: Map<string, Annotations>;
}

export async function checkProject(
  session: Session,
  { file, openFiles }: { file: string; openFiles: string[] },
): Promise<ProjectResult> {
  const state = session.projectOf(file);
  const check = isForTi(session, state.project) ? await state.check(session.options) : undefined;
  const findings = check?.findings.filter(({ span }) => state.speaksFor(span.file)) ?? [];
  const used = openFiles.filter((open) => state.uses(open));
  const settingsUri = session.convert.uri(settingsPath(session.workspace, state.project.root));
  return {
    key: state.key,
    status: { settingsUri, ...statusOf(check?.analysis) },
    diagnostics: diagnosticsOf(session, findings, used),
    annotations: new Map(used.map((open) => [open, annotationsOf(check, open)])),
  };
}

/** The editor sees every C file that its user opens, and most C is not for a DSP. */
function isForTi({ workspace }: Session, project: Project): boolean {
  const { linkerFiles, deviceHints, settings, build, map, sourceFiles } = project;
  const signs = [...linkerFiles, ...deviceHints, ...Object.keys(settings), build.family, map];
  return (
    signs.some((sign) => sign !== undefined) ||
    sourceFiles.some((source) => TI_DIALECT.test(workspace.read(source)?.text ?? ''))
  );
}

function statusOf(analysis: Analysis | undefined): Omit<ProjectStatus, 'settingsUri'> {
  if (!analysis) return { addresses: 'predicted', foreign: true };
  const { target, layout } = analysis;
  const fromMap = layout.map?.stale ? 'stale map' : 'map';
  return {
    device: target && { id: target.device.id, guess: target.guess },
    addresses: layout.map ? fromMap : 'predicted',
  };
}

function diagnosticsOf(
  { convert }: Session,
  findings: Finding[],
  open: string[],
): DiagnosticsByUri {
  const byUri: DiagnosticsByUri = new Map(open.map((file) => [convert.uri(file), []]));
  for (const finding of findings) {
    const uri = convert.uri(finding.span.file);
    const diagnostics = byUri.get(uri) ?? [];
    diagnostics.push(convert.diagnostic(finding));
    byUri.set(uri, diagnostics);
  }
  return byUri;
}

function annotationsOf(check: Check | undefined, file: string): Annotations {
  if (!check) return { hovers: [], hints: [] };
  const { analysis } = check;
  const hovers = [
    ...commandFileHovers(commandFileContext(analysis, file), file),
    ...check.hovers(file),
  ];
  return { hovers, hints: loopHints(analysis, file) };
}
