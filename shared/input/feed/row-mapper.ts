/** From one unwrapped record to flat rows, by `each`, `where` and `fields`. */
import type { FeedRules } from '../../config/feed.js';
import { quote } from '../../core/errors.js';
import { fieldOf, isFields, valuesByPath, sharedSteps, sourceOf, type Scope, type Source } from './paths.js';

export type FlatRow = Record<string, unknown>;

/** The columns that a reader wants of each row. */
export interface WantedColumns {
  /** Those without which a row is at fault, unless they are also `optional`. */
  readonly required: readonly string[];
  readonly optional: readonly string[];
  /** Whether the other fields of the record and the item come too. */
  readonly takesOthers?: boolean;
}

/** Hears of each item of a record. `item` counts from 0, those that are filtered out included. */
export interface RowSink {
  row(row: FlatRow, item: number): void;
  fault(reason: string, item: number): void;
  filtered(): void;
}

interface Condition {
  readonly source: Source;
  readonly kept: ReadonlySet<string | null>;
  /** The steps of `each` that must be taken before it can be judged. */
  readonly depth: number;
}

/** Undefined for what is no single value. */
export function asText(value: unknown): string | null | undefined {
  if (typeof value === 'string' || value === null) return value;
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : undefined;
}

/** The values of one field of `where`, as text, so that 7 and "7" are alike. */
export const keptTexts = (kept: unknown): ReadonlySet<string | null> =>
  new Set([kept].flat().map((value) => asText(value) as string | null));

export class RowMapper {
  readonly #rules: FeedRules;
  readonly #each: readonly string[];
  readonly #conditions: readonly Condition[];
  readonly #columns: readonly { readonly name: string; readonly source: Source; readonly isRequired: boolean }[];
  readonly #takesOthers: boolean;

  constructor(rules: FeedRules, { required, optional, takesOthers = false }: WantedColumns) {
    const each = (this.#each = rules.each?.split('.') ?? []);
    this.#rules = rules;
    this.#takesOthers = takesOthers;
    this.#conditions = Object.entries(rules.where ?? {}).map(([path, kept]) => ({
      source: sourceOf(path, each),
      kept: keptTexts(kept),
      depth: sharedSteps(path, each),
    }));
    const names = new Set([...required, ...optional]);
    this.#columns = [...names].map((name) => ({
      name,
      source: this.sourceOf(name),
      isRequired: !optional.includes(name),
    }));
  }

  /** A column that `fields` leaves out is the field of its name: the item's, or else the record's. */
  sourceOf(column: string): Source {
    const { each } = this.#rules;
    return sourceOf(this.#given(column) ?? (each === undefined ? column : [`${each}.${column}`, column]), this.#each);
  }

  /** Where a column comes from, for messages; undefined if that is the field of its own name. */
  pathOf(column: string): string | undefined {
    const given = this.#given(column);
    return given === undefined || typeof given === 'number' ? undefined : [given].flat().join(' or ');
  }

  /** `scope` has the record as its only value. While `sink` is called, it has the item too. */
  map(scope: Scope, sink: RowSink): void {
    this.#descend(scope, 0, 0, true, sink);
  }

  /** Why a record gives nothing for a path, with what it has instead. */
  missing({ values }: Scope, path: string, column?: string): string {
    const paths = [...valuesByPath(values[0]).keys()];
    const others = `${paths.slice(0, 30).join(', ').slice(0, 600)}${paths.length > 30 ? ' and more' : ''}`;
    const what = `There is no field ${quote(path)}${column === undefined ? '' : ` for ${quote(column)}`}`;
    return path.startsWith('$') || !others ? `${what}.` : `${what}, only ${others}.`;
  }

  #given(column: string): NonNullable<FeedRules['fields']>[string] | undefined {
    return fieldOf(this.#rules.fields, column) as NonNullable<FeedRules['fields']>[string] | undefined;
  }

  /** Returns the number of the next item. Items that are filtered out are visited too, as each may have an id. */
  #descend(scope: Scope, depth: number, item: number, isKept: boolean, sink: RowSink): number {
    for (const { source, kept, depth: own } of this.#conditions)
      isKept &&= own !== depth || kept.has(asText(source(scope)) as string);
    const inner = depth < this.#each.length ? fieldOf(scope.values[depth], this.#each[depth]) : null;
    const items: unknown[] = Array.isArray(inner) ? inner : inner === null || inner === undefined ? [] : [inner];
    if (items.length > 0) {
      for (const own of items) {
        scope.values.push(own);
        item = this.#descend(scope, depth + 1, item, isKept, sink);
        scope.values.pop();
      }
      return item;
    }
    if (isKept && depth === this.#each.length) this.#emit(scope, item, sink);
    else if (isKept && inner === undefined) sink.fault(this.missing(scope, this.#rules.each!, 'each'), item);
    else sink.filtered();
    return item + 1;
  }

  #emit(scope: Scope, item: number, sink: RowSink): void {
    const row: FlatRow = {};
    if (this.#takesOthers) {
      for (const value of scope.values.filter(isFields))
        for (const [name, cell] of Object.entries(value))
          if ((asText(cell) !== undefined || cell instanceof Date) && this.#given(name) === undefined) row[name] = cell;
    }
    for (const { name, source, isRequired } of this.#columns) {
      const value = source(scope);
      if (value !== undefined) row[name] = value;
      else if (isRequired) {
        const path = this.pathOf(name);
        return sink.fault(
          path === undefined
            ? `${this.missing(scope, name)} Give its path in fields.`
            : this.missing(scope, path, name),
          item,
        );
      }
    }
    sink.row(row, item);
  }
}
