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
  const surroundingsOf = surroundingsIn(scopes, record);
  const factsOf = oncePerPlace((place): RowFacts => {
    const functionId = record.contexts[place.context].function;
    const site = scopes.model.sitesOf(functionId)[place.site];
    const { scopes: around, sampled } = surroundingsOf(place);
    return { site, scopes: around, sampled, assumptions: explain(functionId, place.site) };
  });

  const rowsOf = new Map<string, number[]>();
  const rows = record.rows.map((row, index) => {
    const facts = factsOf(row);
    for (const { key } of facts.scopes) {
      const members = rowsOf.get(key);
      if (members) members.push(index);
      else rowsOf.set(key, [index]);
    }
    return facts;
  });
  return { rows, rowsOf };
}

export function innermostLoop(facts: RowFacts): Scope | undefined {
  return facts.scopes.find((scope) => scope.site.kind === 'loop');
}

/** The place itself, its loops and its function, then the same for each caller. */
function surroundingsIn(scopes: Scopes, record: RunRecord): (place: Place) => Surroundings {
  const sampled = new Set(record.sampled.map(placeKey));
  const surroundingsOf = oncePerPlace((place): Surroundings => {
    const { context, site } = place;
    const { function: id, caller } = record.contexts[context];
    const next = site === 0 ? caller : { context, site: scopes.model.sitesOf(id)[site].loop ?? 0 };
    const outer = next ? surroundingsOf(next) : { scopes: [], sampled: false };
    const own = scopes.of(id).get(site);
    const isSampled = outer.sampled || (sampled.size > 0 && sampled.has(placeKey(place)));
    // The accesses of one loop share their surroundings.
    if (!own) return isSampled === outer.sampled ? outer : { ...outer, sampled: isSampled };
    const others = outer.scopes.filter(({ key }) => key !== own.key);
    return { scopes: [own].concat(others), sampled: isSampled };
  });
  return surroundingsOf;
}

function oncePerPlace<Result>(compute: (place: Place) => Result): (place: Place) => Result {
  const byContext = new Map<number, Map<number, Result>>();
  return (place) => {
    let bySite = byContext.get(place.context);
    if (!bySite) byContext.set(place.context, (bySite = new Map()));
    let result = bySite.get(place.site);
    if (!result) bySite.set(place.site, (result = compute(place)));
    return result;
  };
}

function placeKey({ context, site }: Place): string {
  return `${context}:${site}`;
}
