/** Finding a value in a record by its path. */

const DEEPEST = 12;

export type Fields = Readonly<Record<string, unknown>>;

/** What the log knows of a record beside its value. Each part is undefined if there is none. */
export interface RecordContext {
  /** Decoded as far as it can be, and otherwise text. */
  key(): unknown;
  /** In epoch milliseconds. */
  timestamp(): number | undefined;
  header(name: string): unknown;
  /** Whether a schema's name shows the value to be a table's row from Debezium. */
  isChangeRow(): boolean;
  /** Whether a schema has given the value's dates and decimals their meaning. */
  readonly hasSchema?: boolean | undefined;
}

const nothing = (): undefined => undefined;

export const NO_CONTEXT: RecordContext = {
  key: nothing,
  timestamp: nothing,
  header: nothing,
  isChangeRow: () => false,
};

/** Where the paths of one row begin. */
export interface Scope {
  /** The record, then the value at each step of `each`, with the current item in the place of an array. */
  readonly values: unknown[];
  /** What the record was unwrapped from, such as a change event. A path that the record lacks is tried there. */
  readonly wrappers: readonly unknown[];
  readonly context: RecordContext;
}

/** Undefined if there is no such field; null if it, or a field on the way to it, is null. */
export type Source = (scope: Scope) => unknown;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** As in a file's header, case and outer spaces count only if they must. */
export function fieldOf(parent: unknown, name: string): unknown {
  if (typeof parent !== 'object') return undefined;
  if (parent === null) return null;
  if (Object.hasOwn(parent, name)) return (parent as Fields)[name];
  if (Array.isArray(parent)) return undefined;
  const wanted = name.trim().toLowerCase();
  const alike = Object.keys(parent).filter((key) => key.trim().toLowerCase() === wanted);
  return alike.length === 1 ? (parent as Fields)[alike[0]] : undefined;
}

function follow(value: unknown, steps: readonly string[]): unknown {
  for (let at = 0; at < steps.length; at++) {
    const inner = fieldOf(value, steps[at]);
    // A name may itself have dots.
    if (inner === undefined) return at + 1 < steps.length ? fieldOf(value, steps.slice(at).join('.')) : undefined;
    value = inner;
  }
  return value;
}

/** How many steps `path` shares with `each`. With any, it reads an item and not the record. */
export function sharedSteps(path: string, each: readonly string[]): number {
  const steps = path.split('.');
  const differing = each.findIndex((step, at) => step !== steps[at]);
  return differing < 0 ? each.length : differing;
}

/** `given` is as in the `fields` setting. Of several paths, the first that has a value counts. */
export function sourceOf(given: string | number | readonly string[], each: readonly string[]): Source {
  if (typeof given === 'number') return () => given;
  if (typeof given !== 'string') return firstOf(given.map((path) => sourceOf(path, each)));
  const steps = given.split('.');
  if (given === '$timestamp') return ({ context }) => context.timestamp();
  if (steps[0] === '$key') return ({ context }) => follow(context.key(), steps.slice(1));
  if (steps[0] === '$header') return ({ context }) => context.header(steps.slice(1).join('.'));
  const depth = sharedSteps(given, each);
  const rest = steps.slice(depth);
  return ({ values, wrappers }) => {
    let value = follow(values[depth], rest);
    for (let at = 0; value === undefined && at < wrappers.length; at++) value = follow(wrappers[at], steps);
    return value;
  };
}

function firstOf(sources: readonly Source[]): Source {
  return (scope) => {
    let found: null | undefined;
    for (const source of sources) {
      const value = source(scope);
      if (value === null) found = null;
      else if (value !== undefined) return value;
    }
    return found;
  };
}

/** Adds the values in a record to `found`, by their paths. An array stands for its first few items. */
export function valuesByPath(value: unknown, found = new Map<string, unknown[]>(), path = ''): Map<string, unknown[]> {
  const visit = (inner: unknown, own: string, depth: number): void => {
    if (depth > DEEPEST) return;
    if (Array.isArray(inner)) for (const item of inner.slice(0, 20)) visit(item, own, depth + 1);
    else if (isFields(inner) && !ArrayBuffer.isView(inner) && !(inner instanceof Date))
      for (const name of Object.keys(inner)) visit(inner[name], own ? `${own}.${name}` : name, depth + 1);
    else if (found.has(own)) found.get(own)!.push(inner);
    else found.set(own, [inner]);
  };
  visit(value, path, 0);
  return found;
}
