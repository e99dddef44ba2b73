import type { CProgram, SymbolId } from '../../c/model';
import { subexpressions } from '../script/evaluate';
import { allAssignments, type LinkerScript } from '../script/script';
import type { Link } from './link';
import type { Piece } from './piece';

export function referencesOf(program: CProgram, id: SymbolId): SymbolId[] {
  return (program.functions.get(id) ?? program.objects.get(id))?.references ?? [];
}

/** The roots and all that they lead to. */
export function closure(roots: SymbolId[], next: (id: SymbolId) => SymbolId[]): Set<SymbolId> {
  const reached = new Set(roots);
  for (const id of reached) for (const target of next(id)) reached.add(target);
  return reached;
}

/** The compiler drops a static that no global leads to. */
export function emittedSymbols(program: CProgram): Set<SymbolId> {
  const roots: SymbolId[] = [];
  for (const each of program.functions.values()) {
    if (each.body && (each.interrupt || !(each.static || each.inline))) roots.push(each.id);
  }
  for (const each of program.objects.values()) {
    if (each.defined && !each.static) roots.push(each.id);
  }
  return closure(roots, (id) => referencesOf(program, id));
}

/**
 * What the EABI linker keeps: it removes whole input sections that the entry points do not lead to.
 * Gives nothing where all is kept, as in COFF or a program without `main`.
 */
export function retainedSymbols(link: Link, pieces: Piece[]): Set<SymbolId> | undefined {
  const { program, script, options } = link;
  const keepsAll = script.options.some(
    ({ name, argument }) =>
      (name === 'unused_section_elimination' && argument?.text === 'off') ||
      (name === 'retain' && argument?.text.includes('*')),
  );
  if (options.abi === 'coff' || keepsAll || !program.functions.get('main')?.body) return undefined;
  const handlers = [...program.functions.values()]
    .filter((each) => each.interrupt && each.body)
    .map((each) => each.id);
  const retainedSections = retainOptions(script).map((text) => /\(([^)]+)\)/.exec(text)?.[1]);
  const kept = pieces.filter(
    (piece) => piece.mapped || piece.address !== undefined || retainedSections.includes(piece.name),
  );
  const roots = [
    'main',
    ...(options.entryPoints ?? []),
    ...handlers,
    ...referrersOf(handlers, program, pieces),
    ...namedByScript(script),
    ...kept.flatMap((piece) => piece.members.map((member) => member.id)),
  ];
  return closureOverPieces(roots, program, pieces);
}

/** The compiler marks a handler with `.retainrefs`, which keeps whatever refers to it. */
function referrersOf(handlers: SymbolId[], program: CProgram, pieces: Piece[]): SymbolId[] {
  return pieces
    .filter((piece) => piece.status === 'linked')
    .flatMap((piece) => piece.members.map((member) => member.id))
    .filter((id) => referencesOf(program, id).some((target) => handlers.includes(target)));
}

function closureOverPieces(roots: SymbolId[], program: CProgram, pieces: Piece[]): Set<SymbolId> {
  const holders = new Map<SymbolId, Piece>();
  for (const piece of pieces) {
    if (piece.status === 'linked') for (const { id } of piece.members) holders.set(id, piece);
  }
  const visited = new Set<Piece>();
  return closure(roots, (id) => {
    const piece = holders.get(id);
    if (!piece || visited.has(piece)) return referencesOf(program, id);
    visited.add(piece);
    return [...referencesOf(program, id), ...piece.members.map((member) => member.id)];
  });
}

function retainOptions(script: LinkerScript): string[] {
  return script.options
    .filter(({ name }) => ['retain', 'undef_sym', 'entry_point'].includes(name))
    .flatMap(({ argument }) => argument?.text ?? []);
}

function namedByScript(script: LinkerScript): string[] {
  const values = allAssignments(script).map(({ value }) => value.expression);
  return [
    ...retainOptions(script),
    ...values
      .flatMap(subexpressions)
      .flatMap((each) => (each.kind === 'symbol' ? each.name.text : [])),
  ];
}
