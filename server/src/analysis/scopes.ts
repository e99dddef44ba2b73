import type { Place, RunRecord } from '#simcore/program/run';
import type { AccessModel, Entry, Site } from '../access/model';
import type { SymbolId } from '../c/model';
import type { EntryRun, RowFacts, Scope } from './analysis';

type Attribution = Pick<EntryRun, 'rows' | 'rowsOf'>;
type Surroundings = Pick<RowFacts, 'scopes' | 'sampled'>;

const attributions = new WeakMap<
  RunRecord,
  { sites: (readonly Site[])[]; attribution: Attribution }
>();
const scopesOfSites = new WeakMap<readonly Site[], Map<number, Scope>>();

/** Finds the loops and functions around a site. */
export class Scopes {
  constructor(readonly model: AccessModel) {}

  /** By site number: the function itself, then its loops. */
  of(functionId: SymbolId): Map<number, Scope> {
    const sites = this.model.sitesOf(functionId);
    const known = scopesOfSites.get(sites);
    if (known) return known;
    const scopes = new Map<number, Scope>();
    // Loops that come from one use of a macro have the same span.
    const seen = new Map<string, number>();
    sites.forEach((site, index) => {
      if (site.kind !== 'loop' && site.kind !== 'function') return;
      const place = `${site.kind} ${site.span.file}:${site.span.start}`;
      const ordinal = seen.get(place) ?? 0;
      seen.set(place, ordinal + 1);
      scopes.set(index, { key: `${place}#${ordinal}`, function: functionId, site });
    });
    scopesOfSites.set(sites, scopes);
    return scopes;
  }
}

/** Ties each row of a run to the source, anew only if one of its functions has been read again. */
export function attributeRows(scopes: Scopes, entry: Entry, record: RunRecord): Attribution {
  const sites = entry.program.functions.map(({ id }) => scopes.model.sitesOf(id));
  const kept = attributions.get(record);
  if (kept?.sites.every((each, index) => each === sites[index])) return kept.attribution;
  const attribution = attribute(scopes, entry, record);
  attributions.set(record, { sites, attribution });
  return attribution;
}

function attribute(scopes: Scopes, entry: Entry, record: RunRecord): Attribution {
  const explain = scopes.model.explain(entry, record);
  const sampled = new Set(record.sampled.map(placeKey));
  const factsAt = new Map<string, RowFacts>();
  const surroundingsAt = new Map<string, Surroundings>();

  const surroundingsOf = (place: Place): Surroundings => {
    const around = placesAround(scopes.model, record, place);
    const enclosing = around.flatMap(
      ({ context, site }) => scopes.of(record.contexts[context].function).get(site) ?? [],
    );
    return {
      scopes: [...new Map(enclosing.map((scope) => [scope.key, scope])).values()],
      sampled: around.some((outer) => sampled.has(placeKey(outer))),
    };
  };

  const factsOf = (place: Place): RowFacts => {
    const functionId = record.contexts[place.context].function;
    const site = scopes.model.sitesOf(functionId)[place.site];
    // The accesses of one loop share their surroundings.
    const isPlain = site.kind !== 'loop' && !sampled.has(placeKey(place));
    const holder = isPlain ? { context: place.context, site: site.loop ?? 0 } : place;
    const around = surroundingsAt.get(placeKey(holder)) ?? surroundingsOf(holder);
    surroundingsAt.set(placeKey(holder), around);
    const assumptions = explain(functionId, place.site);
    return { site, scopes: around.scopes, sampled: around.sampled, assumptions };
  };

  const rowsOf = new Map<string, number[]>();
  const rows = record.rows.map((row, index) => {
    const facts = factsAt.get(placeKey(row)) ?? factsOf(row);
    factsAt.set(placeKey(row), facts);
    for (const { key } of facts.scopes) {
      const members = rowsOf.get(key) ?? [];
      members.push(index);
      rowsOf.set(key, members);
    }
    return facts;
  });
  return { rows, rowsOf };
}

export function innermostLoop(facts: RowFacts): Scope | undefined {
  return facts.scopes.find((scope) => scope.site.kind === 'loop');
}

/** The place itself, its loops and its function, then the same for each caller. */
function placesAround(model: AccessModel, record: RunRecord, start: Place): Place[] {
  const places: Place[] = [];
  let place: Place | undefined = start;
  while (place) {
    const context: number = place.context;
    const sites = model.sitesOf(record.contexts[context].function);
    let site: number | undefined = place.site;
    for (; site !== undefined && site !== 0; site = sites[site].loop)
      places.push({ context, site });
    places.push({ context, site: 0 });
    place = record.contexts[context].caller;
  }
  return places;
}

function placeKey({ context, site }: Place): string {
  return `${context}:${site}`;
}
