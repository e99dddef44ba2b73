import { memoryAt } from '#simcore/devices/memory-map';
import type { Analysis, Scope } from '../../analysis/analysis';
import { Scopes } from '../../analysis/scopes';
import type { CFunction } from '../../c/model';
import { indexMap } from '../../linker/placement/map-index';
import { forwardSlashes, nameOf } from '../../project/paths';
import type { Span } from '../../project/source';
import { lastLineOf, placeOf, wholeLoop } from '../places';
import type { Whereabouts } from './capture';

interface MappedCode {
  owner: CFunction;
  start: number;
  size: number;
}

interface Lines {
  first: number;
  last: number;
}

/** Finds the code that a reading is about: by file and line, else by function, else by address. */
export class Joiner {
  private readonly functions: CFunction[];
  /** At the core's own addresses, as a trace may give those or their global aliases. */
  private readonly code: MappedCode[];
  private readonly byFile = new Map<string, CFunction[]>();
  private readonly scopes: Scopes | undefined;
  private readonly lines = new Map<CFunction | Scope, Lines>();

  constructor(private readonly analysis: Analysis) {
    this.functions = [...analysis.link.program.functions.values()].filter(({ body }) => body);
    this.code = this.functions.flatMap((owner) => this.mappedCode(owner));
    this.scopes = analysis.model && new Scopes(analysis.model);
  }

  /** The loops around the place, innermost first, then its function; or why there are none. */
  scopesAt(where: Whereabouts): Scope[] | string {
    if (!this.scopes) return 'the memory of this device is not modelled';
    const attempts = [this.byLine(where), this.byName(where), this.byAddress(where)];
    const owner = attempts.find((attempt) => typeof attempt === 'object');
    if (!owner)
      return (
        attempts.find((attempt) => typeof attempt === 'string') ??
        'it names no line, function or address'
      );
    const whole = this.scopes.of(owner.id).get(0);
    if (!whole) return `${owner.name} could not be analysed`;
    const hasLine = owner === attempts[0] || (where.file === undefined && owner === attempts[1]);
    return [...(hasLine ? this.loopsAround(owner, where.line) : []), whole];
  }

  private byLine({ file, line }: Whereabouts): CFunction | string | undefined {
    if (file === undefined || line === undefined) return undefined;
    const inFile = this.byFile.get(file) ?? closestTo(file, this.functions);
    this.byFile.set(file, inFile);
    if (inFile.length === 0) return `${nameOf(file)} is no source file of the project`;
    if (new Set(inFile.map(({ span }) => span.file)).size > 1)
      return `several files are called ${nameOf(file)}`;
    const owner = inFile.find((each) =>
      covers(
        this.linesOf(each, () => each.declarationSpan),
        line,
      ),
    );
    return owner ?? `line ${line} of ${nameOf(file)} is in no function`;
  }

  /** COFF puts an underscore before C names, and profilers add the parameters. */
  private byName({ file, function: written }: Whereabouts): CFunction | string | undefined {
    if (written === undefined) return undefined;
    const name = written.replace(/\s*\(.*$/, '');
    const exact = this.functions.filter((each) => each.name === name);
    const named =
      exact.length > 0 ? exact : this.functions.filter((each) => `_${each.name}` === name);
    if (named.length === 0) return `the project defines no function ${name}`;
    const meant = file !== undefined && named.length > 1 ? closestTo(file, named) : named;
    const isOne = new Set(meant.map(({ span }) => span.file)).size === 1;
    return isOne ? meant[0] : `several files define ${name}`;
  }

  /** Predicted addresses of code are too rough for this. */
  private byAddress({ address }: Whereabouts): CFunction | string | undefined {
    if (address === undefined) return undefined;
    if (this.code.length === 0) return 'only a map file can tie an address to a function';
    const local = this.localAddress(address);
    const found = this.code.find(({ start, size }) => local >= start && local < start + size);
    return found?.owner ?? 'its address is in no C function of the project';
  }

  /** The board ran the map's link, so the map's address holds even when the sources have moved on. */
  private mappedCode(owner: CFunction): MappedCode[] {
    const { link, layout } = this.analysis;
    const placed = layout.symbols.get(owner.id);
    if (!link.map || !placed) return [];
    const address =
      indexMap(link.map).addressOf(owner) ??
      (placed.placement === 'map' ? placed.address : undefined);
    return address === undefined
      ? []
      : [{ owner, start: this.localAddress(address), size: placed.size }];
  }

  private localAddress(address: number): number {
    const view = this.analysis.target && memoryAt(this.analysis.target.device, address);
    return view ? view.region.origin + address - view.origin : address;
  }

  private loopsAround(owner: CFunction, line: number | undefined): Scope[] {
    if (line === undefined) return [];
    const loops = this.analysis.loops.filter((loop) => loop.function === owner.id);
    return loops
      .filter((loop) =>
        covers(
          this.linesOf(loop, () => wholeLoop(this.analysis, loop)),
          line,
        ),
      )
      .sort((a, b) => b.site.span.start - a.site.span.start);
  }

  private linesOf(item: CFunction | Scope, spanOf: () => Span): Lines {
    const known = this.lines.get(item);
    if (known) return known;
    const span = spanOf();
    const lines = {
      first: placeOf(this.analysis, span).line,
      last: lastLineOf(this.analysis, span),
    };
    this.lines.set(item, lines);
    return lines;
  }
}

function covers({ first, last }: Lines, line: number): boolean {
  return line >= first && line <= last;
}

/** A path from the build machine is matched by as many of its last parts as agree, in any case. */
function closestTo(written: string, functions: readonly CFunction[]): CFunction[] {
  const wanted = partsOf(written);
  const agreeing = (file: string): number => {
    const differing = partsOf(file).findIndex((part, index) => part !== wanted[index]);
    return differing < 0 ? wanted.length : differing;
  };
  const files = new Map(
    [...new Set(functions.map(({ span }) => span.file))].map((file) => [file, agreeing(file)]),
  );
  const best = Math.max(1, ...files.values());
  return functions.filter(({ span }) => files.get(span.file) === best);
}

function partsOf(path: string): string[] {
  return forwardSlashes(path).toLowerCase().split('/').reverse();
}
