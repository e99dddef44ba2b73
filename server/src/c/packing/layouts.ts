/** The keys of a kind of record, in order. They are this program's own names, so there are few. */
export interface Layout {
  number: number;
  keys: string[];
  make(source: { read(): unknown }): object;
}

interface Branch {
  layout?: Layout;
  next: Map<string, Branch>;
}

const layouts: Layout[] = [];
const root: Branch = { layout: undefined, next: new Map() };

export function layoutAt(number: number): Layout {
  return layouts[number];
}

export function layoutOf(record: object): Layout {
  let branch = root;
  for (const key in record) {
    let next = branch.next.get(key);
    if (!next) branch.next.set(key, (next = { layout: undefined, next: new Map() }));
    branch = next;
  }
  return (branch.layout ??= newLayout(Object.keys(record)));
}

function newLayout(keys: string[]): Layout {
  // A literal is several times faster than adding keys one by one, and gives a smaller object.
  const members = keys.map((key) => `${JSON.stringify(key)}: source.read()`);
  const make = new Function('source', `return { ${members.join(', ')} };`) as Layout['make'];
  const layout = { number: layouts.length, keys, make };
  layouts.push(layout);
  return layout;
}
