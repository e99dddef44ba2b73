import type { Analysis } from '../../analysis/analysis';
import { settingsPath } from '../../project/plans';
import type { Project } from '../../project/project';
import { earlyFindingsOf } from '../../rules';
import type { Finding } from '../../rules/finding';
import { commandFileHovers } from '../../service/command-file/hover';
import type { Hover } from '../../service/hover/hover';
import { hoversOf, loopHoversOf } from '../../service/hover/hovers';
import { loopHints, type LoopHint } from '../../service/loop-hints';
import type { DiagnosticsByUri } from '../diagnostic-publisher';
import type { ProjectStatus } from '../protocol';
import { commandFileContext } from './command-file-context';
import type { ProjectState } from './project-state';
import type { Session } from './session';

/** Pragmas, intrinsics and comments that only code for these compilers has. */
const TI_DIALECT =
  /\b(DATA_SECTION|DATA_ALIGN|DATA_MEM_BANK|CODE_SECTION|MUST_ITERATE|_nassert|_a?memd?[248]|c[67]x\.h|stallscope-\w+)\b/;

/** What the editor shows inside one file. Plain data, so it is answered without the worker. */
export interface Annotations {
  hovers: Hover[];
  hints: LoopHint[];
}

export interface ProjectFindings {
  key: string;
  status: ProjectStatus;
  diagnostics: DiagnosticsByUri;
  /** Those of the open files that the project uses. Their annotations follow, with no simulation. */
  files: string[];
}

/** What is known while entries are still to be run. `files` holds the visible file alone. */
export interface Preview extends ProjectFindings {
  /** The rules that have no more to say about it. */
  decided: string[];
  /** Whether all entries have run, so that the same holds for the other files. */
  coversProject: boolean;
}

/** What a check tells as it goes: findings first, as hovers take a while to word. */
export type Interim =
  | ({ kind: 'draft' } & Preview)
  | { kind: 'drafted hovers'; file: string; hovers: Hover[] }
  | ({ kind: 'preview' } & Preview)
  | ({ kind: 'findings' } & ProjectFindings)
  | { kind: 'annotations'; file: string; annotations: Annotations };

/** The results go to `session.tell`. `file` is worked on first if it is open. */
export async function checkProject(
  session: Session,
  { file, openFiles }: { file: string; openFiles: string[] },
): Promise<void> {
  const state = session.projectOf(file);
  const earlyResults = (analysis: Analysis): Preview => {
    const { findings, decided } = earlyFindingsOf(analysis, file);
    const coversProject = analysis.pendingSymbols?.size === 0;
    return { ...summary(session, state, analysis, findings, [file]), decided, coversProject };
  };
  const onDraft = (draft: Analysis): void => {
    session.tell({ kind: 'draft', ...earlyResults(draft) });
    session.tell({ kind: 'drafted hovers', file, hovers: loopHoversOf(draft, file) });
  };
  const onPreview = (preview: Analysis): void => {
    session.tell({ kind: 'preview', ...earlyResults(preview) });
    annotate(session, preview, file);
  };
  const options = {
    ...session.options,
    visible: openFiles.includes(file) ? { file, onDraft, onPreview } : undefined,
  };
  const check = isForTi(session, state.project) ? await state.check(options) : undefined;
  const used = openFiles.filter((open) => state.uses(open));
  session.tell({
    kind: 'findings',
    ...summary(session, state, check?.analysis, check?.findings ?? [], used),
  });
  for (const open of used) annotate(session, check?.analysis, open);
}

function summary(
  session: Session,
  state: ProjectState,
  analysis: Analysis | undefined,
  findings: Finding[],
  files: string[],
): ProjectFindings {
  const settingsUri = session.convert.uri(settingsPath(session.workspace, state.project.root));
  const own = findings.filter(({ span }) => state.speaksFor(span.file));
  return {
    key: state.key,
    status: { settingsUri, ...statusOf(analysis) },
    diagnostics: diagnosticsOf(session, own, files),
    files,
  };
}

function annotate(session: Session, analysis: Analysis | undefined, file: string): void {
  session.tell({ kind: 'annotations', file, annotations: annotationsOf(analysis, file) });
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

function annotationsOf(analysis: Analysis | undefined, file: string): Annotations {
  if (!analysis) return { hovers: [], hints: [] };
  const hovers = [
    ...commandFileHovers(commandFileContext(analysis, file), file),
    ...hoversOf(analysis, file),
  ];
  return { hovers, hints: loopHints(analysis, file) };
}
