import {
  CompletionItemKind,
  InsertTextFormat,
  SymbolKind,
  type CompletionItem,
  type DocumentSymbol,
  type Location,
  type Range,
  type TextDocumentEdit,
} from 'vscode-languageserver-types';
import { loadParsers } from '../../c/parsers';
import { completionsAt, type Completion } from '../../service/command-file/completion';
import type { CommandFileContext, Cursor } from '../../service/command-file/context';
import { definitionsAt, referencesAt } from '../../service/command-file/navigation';
import { outlineOf, type OutlineItem } from '../../service/command-file/outline';
import { prepareRename, renameAt } from '../../service/command-file/rename';
import { commandFileContext, loneContext } from './command-file-context';
import type { Converter } from './converter';
import type { Session } from './session';

const SYMBOL_KINDS: Record<OutlineItem['kind'], SymbolKind> = {
  directive: SymbolKind.Namespace,
  range: SymbolKind.Struct,
  group: SymbolKind.Array,
  section: SymbolKind.Field,
  symbol: SymbolKind.Variable,
  macro: SymbolKind.Constant,
};

const COMPLETION_KINDS: Record<Completion['kind'], CompletionItemKind> = {
  keyword: CompletionItemKind.Keyword,
  range: CompletionItemKind.Struct,
  section: CompletionItemKind.Field,
  symbol: CompletionItemKind.Variable,
  macro: CompletionItemKind.Constant,
};

export async function outline(session: Session, file: string): Promise<DocumentSymbol[]> {
  await loadParsers(['linker']);
  const items = outlineOf(loneContext(session.workspace, file), file);
  return items.map((item) => documentSymbol(session.convert, item));
}

export async function completions(
  session: Session,
  { snippets, ...cursor }: Cursor & { snippets: boolean },
): Promise<CompletionItem[]> {
  const { span, items } = completionsAt(await contextAt(session, cursor), cursor);
  const range = session.convert.range(span);
  return items.map(({ kind, label, detail, snippet }, rank) => ({
    label,
    detail,
    kind: COMPLETION_KINDS[kind],
    sortText: String(rank).padStart(String(items.length).length, '0'),
    insertTextFormat: snippets && snippet ? InsertTextFormat.Snippet : InsertTextFormat.PlainText,
    textEdit: { range, newText: snippets && snippet ? snippet : label },
  }));
}

export async function definitions(session: Session, cursor: Cursor): Promise<Location[]> {
  const spans = definitionsAt(await contextAt(session, cursor), cursor);
  return spans.map((span) => session.convert.location(span));
}

export async function references(
  session: Session,
  { includeDeclaration, ...cursor }: Cursor & { includeDeclaration: boolean },
): Promise<Location[]> {
  const spans = referencesAt(await contextAt(session, cursor), cursor, includeDeclaration);
  return spans.map((span) => session.convert.location(span));
}

export async function renamableRange(session: Session, cursor: Cursor): Promise<Range | null> {
  const name = prepareRename(await contextAt(session, cursor), cursor);
  return name ? session.convert.range(name.span) : null;
}

export async function rename(
  session: Session,
  { newName, ...cursor }: Cursor & { newName: string },
): Promise<TextDocumentEdit[]> {
  return session.convert.documentEdits(renameAt(await contextAt(session, cursor), cursor, newName));
}

async function contextAt(session: Session, { file }: Cursor): Promise<CommandFileContext> {
  return commandFileContext((await session.layout(file)).analysis, file);
}

function documentSymbol(convert: Converter, item: OutlineItem): DocumentSymbol {
  return {
    name: item.name,
    detail: item.detail,
    kind: SYMBOL_KINDS[item.kind],
    range: convert.range(item.span),
    selectionRange: convert.range(item.nameSpan),
    children: item.children.map((child) => documentSymbol(convert, child)),
  };
}
