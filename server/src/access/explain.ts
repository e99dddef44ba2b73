import type { AccessProgram, Routine } from '#simcore/program/program';
import type { Guess, RunRecord } from '#simcore/program/run';
import type { SymbolId } from '../c/model';
import { digestOf, digestOfRoutine } from './assemble';
import { streamSentence } from './c7x/doubts';
import type { Effects } from './flow/effects';
import { TaintFlow, type Origin } from './flow/taint';
import type { AccessModel, Assumption, Entry, Site } from './model';
import { Recent } from './recent';

type SiteTaints = TaintFlow['siteTaints'];

/** For the entry's draft and full run, for the coherence run, and for each of eight cores. */
const FLOWS_KEPT = 12;

/** By an entry's routine. New addresses seldom change what is guessed, so these outlive runs. */
const flows = new WeakMap<Routine, Recent<SiteTaints>>();

export function explain(
  entry: Entry,
  run: RunRecord,
  effects: Effects,
  sitesOf: AccessModel['sitesOf'],
): ReturnType<AccessModel['explain']> {
  const distinct = new Map<string, Origin & Guess>();
  for (const guess of run.guesses) {
    const id = run.contexts[guess.context].function;
    const key = `${guess.kind} ${guess.site} ${id}`;
    if (!distinct.has(key)) distinct.set(key, { ...guess, function: id });
  }
  const origins = [...distinct.values()];
  if (origins.length === 0) return () => [];

  const taints = keptTaints(entry.program, origins, effects);
  const deciding = origins.map((origin): Assumption => {
    const site = sitesOf(origin.function)[origin.site];
    return { kind: origin.kind, text: sentenceFor(origin, site), span: site.span, decisive: true };
  });
  const reaching = deciding.map((assumption) => ({ ...assumption, decisive: false }));
  const byTaint = new Map<bigint, Assumption[]>([[0n, []]]);
  return (id: SymbolId, site: number) => {
    const taint = taints.get(id)?.get(site) ?? 0n;
    let list = byTaint.get(taint);
    if (!list) {
      // One digit for each guess; shifting the whole number for each would take quadratic time.
      const digits = taint.toString(4);
      const isAtBranch = sitesOf(id)[site].kind === 'branch';
      list = [];
      for (let index = 0; index < digits.length; index++) {
        const digit = digits[digits.length - 1 - index];
        // A guessed branch decides what follows from it, but nothing about the branch itself.
        const isOwnBranch = isAtBranch && origins[index].kind === 'branch';
        if (digit !== '0')
          list.push(digit !== '2' && !isOwnBranch ? deciding[index] : reaching[index]);
      }
      if (!isAtBranch) byTaint.set(taint, list);
    }
    return list;
  };
}

function keptTaints(program: AccessProgram, origins: Origin[], effects: Effects): SiteTaints {
  const [first] = program.functions;
  const kept = flows.get(first) ?? new Recent(FLOWS_KEPT);
  flows.set(first, kept);
  const guesses = origins.map(({ kind, site, function: id }) => `${kind} ${site} ${id}`);
  const key = digestOf([program.functions.map(digestOfRoutine).join(), guesses.join()]);
  return kept.get(key, () => new TaintFlow(program, origins, effects).siteTaints);
}

function sentenceFor({ kind, value }: Guess, site: Site): string {
  const { name } = site;
  const count = value?.toLocaleString('en-US');
  switch (kind) {
    case 'trips':
      return value === 1
        ? 'It is not known when a loop ends; it is followed for one pass.'
        : `A loop's trip count is not known; ${count} iterations are assumed.`;
    case 'endless':
      return 'An endless loop is followed for one pass.';
    case 'branch':
      if (value === undefined) return 'A condition is not known; its outcomes are taken in turn.';
      return `A condition is not known; it is taken to be ${value ? 'true' : 'false'}.`;
    case 'pointer':
      if (site.kind === 'call')
        return `The size or the place of ${name}'s block is not known; a buffer of its own is assumed.`;
      return `It is not known where ${name ?? 'a pointer'} points; ${value === undefined ? 'a buffer of its own is assumed' : 'an array that it is given elsewhere is assumed'}.`;
    case 'index':
      return `An index into ${name ?? 'an array'} is not known; it is taken to fall anywhere in range.`;
    case 'value':
      return `The value of ${site.kind === 'loop' ? 'a stride' : (name ?? 'a length')} is not known; ${count} is assumed.`;
    case 'stated':
      return `${name}, as a comment states.`;
    case 'callee':
      return name
        ? `${name} has no C source here; its cycles and accesses are left out.`
        : 'Code that could not be followed is left out.';
    case 'address':
      return `The address of an access${name ? ` to ${name}` : ''} is not known; the access is left out.`;
    case 'stream':
      return streamSentence(value, name);
    case 'mapping':
      return 'The range or the attribute of a mapping is not known; the memory is taken to be cacheable.';
    case 'limit':
      return site.kind === 'call'
        ? `Recursion is followed to a depth of ${count} only.`
        : `A loop was stopped after ${count} iterations, with no end in sight.`;
  }
}
