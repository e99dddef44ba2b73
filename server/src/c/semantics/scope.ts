import type { CFunction, CObject, CType, LocalVariable } from '../model';
import type { Item } from '../syntax/outline';
import type { Token } from '../syntax/tokens';
import type { Constant } from '../types/constants';
import type { Qualified } from '../types/types';

export type Binding =
  | { kind: 'type'; qualified: Qualified; members?: Scope }
  | { kind: 'constant'; value: Constant; type: CType }
  | { kind: 'local'; variable: LocalVariable }
  | { kind: 'object'; object: CObject }
  /** Inside a method: a member of `this`. */
  | { kind: 'field' }
  | FunctionsBinding
  | { kind: 'namespace'; members: Scope }
  | { kind: 'type-template'; templates: Template[] };

/** In C there is one overload and no template. */
export interface FunctionsBinding {
  kind: 'functions';
  overloads: Overload[];
  templates: Template[];
}

export interface Overload {
  definition: CFunction;
  /** By parameter, `this` included. */
  defaults: (Token[] | undefined)[];
  scope: Scope;
  /** Its first parameter is `this`. */
  isMethod: boolean;
}

export interface Template {
  name: string;
  parameters: Token[][];
  /** Of a specialisation: the arguments after its name. */
  pattern?: Token[];
  entry: Entry;
}

/** An item in its surroundings. */
export interface Entry {
  item: Item;
  scope: Scope;
  /** Its place in the unit: reading it needs only entries with smaller numbers. */
  order: number;
  cLinkage: boolean;
}

export class Scope {
  /** Tags are here too, under `tagKey`. */
  readonly bindings = new Map<string, Binding>();
  /** Declarations that have not been read, by the names they introduce. */
  unread?: Map<string, Entry[]>;
  /** Namespaces in use and base classes. */
  imports?: Scope[];
  /** Of a class: its type. */
  record?: CType;

  /** `prefix` qualifies what is declared here, as in `dsp::`. */
  constructor(
    readonly parent?: Scope,
    readonly prefix: string = parent?.prefix ?? '',
  ) {}

  defer(key: string, entry: Entry): void {
    this.unread ??= new Map();
    const entries = this.unread.get(key);
    if (entries) entries.push(entry);
    else this.unread.set(key, [entry]);
  }
}

export function tagKey(name: string): string {
  return `struct ${name}`;
}

/** Built-in entries are made once for all units. Each unit reads them into its own outermost scope. */
export const SHARED_BUILTINS = new Scope();
