import { createHash } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import type { Location, Log, ReportingDescriptor, Region, Result } from 'sarif';
import { version } from '../../../package.json';
import { rulePage } from '../lsp/rule-pages';
import { absolutePath, isWithin, joinPath, relativePath } from '../project/paths';
import type { Sources } from '../project/source';
import { RULES, type Severity } from '../rules/finding';
import type { Report, ReportedDiagnostic } from '../service/report';
import { withoutLinks } from '../service/markdown';
import type { Programs } from './programs';

const SCHEMA = 'https://json.schemastore.org/sarif-2.1.0.json';
const BASE_ID = 'SRCROOT';
const LEVELS: Record<Severity, Result.level> = {
  error: 'error',
  warning: 'warning',
  information: 'note',
  hint: 'note',
};

type Locator = (file: string, region: Region) => Location;

/** Files are relative to the current folder where it holds the project, as code hosts expect. */
export function sarifLog(report: Report, { root, workspace }: Programs): Log {
  const current = absolutePath('.');
  const base = isWithin(current, root) ? current : root;
  const locate: Locator = (file, region) => {
    const parts = relativePath(base, joinPath(root, file)).split('/');
    const uri = parts.map(encodeURIComponent).join('/');
    return { physicalLocation: { artifactLocation: { uri, uriBaseId: BASE_ID }, region } };
  };
  return {
    $schema: SCHEMA,
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'Stallscope', version, rules: describeRules(workspace) } },
        originalUriBaseIds: { [BASE_ID]: { uri: pathToFileURL(`${base}/`).href } },
        columnKind: 'utf16CodeUnits',
        results: report.diagnostics.map((diagnostic) => resultOf(diagnostic, locate)),
        properties: { target: report.target },
      },
    ],
  };
}

function describeRules(sources: Sources): ReportingDescriptor[] {
  return Object.entries(RULES).map(([id, { severity, summary }]) => ({
    id,
    shortDescription: { text: summary },
    help: { text: summary, markdown: sources.read(rulePage(id))?.text },
    defaultConfiguration: { level: LEVELS[severity] },
  }));
}

function resultOf(diagnostic: ReportedDiagnostic, locate: Locator): Result {
  const { rule, file, line, column, endLine, endColumn, symbols, fixes } = diagnostic;
  const sentences = [diagnostic.message, ...fixes.map(({ title }) => `Fix: ${title}.`)];
  const identity = JSON.stringify([rule, file, symbols.toSorted()]);
  return {
    ruleId: rule,
    ruleIndex: Object.keys(RULES).indexOf(rule),
    level: LEVELS[diagnostic.severity],
    message: { text: withoutLinks(sentences.join(' ')) },
    locations: [locate(file, { startLine: line, startColumn: column, endLine, endColumn })],
    relatedLocations: diagnostic.related.map((related, id) => ({
      id,
      message: { text: withoutLinks(related.message) },
      ...locate(related.file, { startLine: related.line, startColumn: related.column }),
    })),
    partialFingerprints: { 'cause/v1': createHash('sha256').update(identity).digest('hex') },
    properties: { symbols, fixes },
  };
}
