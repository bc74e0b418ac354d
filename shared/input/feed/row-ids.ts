/** Which id a record, an item or a tombstone has. */
import type { Settings } from '../../config/settings.js';
import { quote, TreecastError } from '../../core/errors.js';
import { fieldOf, isFields, sourceOf, type Scope, type Source } from './paths.js';
import { asText, type RowMapper } from './row-mapper.js';

/** Undefined for an empty one, and for what is no single value. */
function idOf(value: unknown): string | undefined {
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    throw new TreecastError(
      'BAD_INPUT',
      `The id ${quote(value)} is too long a number to be exact. Send it as a string.`,
    );
  return asText(value) || undefined;
}

/** A key of one field gives the id that the field itself would. */
function idOfKey(key: unknown): string | undefined {
  if (!isFields(key)) return idOf(key);
  const parts = Object.keys(key)
    .sort()
    .map((name) => key[name]);
  return parts.length === 1 ? idOf(parts[0]) : JSON.stringify(parts);
}

export class RowIds {
  readonly #column: string | undefined;
  readonly #ofRecord: Source | undefined;
  readonly #ofItem: Source | undefined;
  /** The field of a key that holds the id. */
  readonly #keyField: string | undefined;

  constructor({ idColumn, fields, each }: Pick<Settings, 'idColumn' | 'fields' | 'each'>, mapper: RowMapper) {
    if (idColumn === undefined) return;
    const given = (fieldOf(fields, idColumn) ?? idColumn) as string | string[];
    this.#column = idColumn;
    // An order's lines are often numbered from 1, so the record's own id goes before an item's of the same name.
    this.#ofRecord = sourceOf(given, each?.split('.') ?? []);
    this.#ofItem = mapper.sourceOf(idColumn);
    this.#keyField = String(given).split('.').at(-1);
  }

  /** Undefined if it has none, though its items may. */
  ofRecord(scope: Scope): string | undefined {
    return idOf(this.#ofRecord?.(scope));
  }

  ofItem(scope: Scope): string | undefined {
    return idOf(this.#ofItem?.(scope));
  }

  /** Without `idColumn` it is the record's key, which Debezium makes of the primary key, or else the field `id`. */
  ofChange(scope: Scope): string | undefined {
    if (this.#column !== undefined) return this.ofRecord(scope) ?? this.#inKey(scope);
    return idOfKey(scope.context.key()) ?? idOf(fieldOf(scope.values[0], 'id'));
  }

  ofTombstone(scope: Scope): string | undefined {
    return this.ofChange(scope) ?? idOf(scope.context.key());
  }

  #inKey({ context }: Scope): string | undefined {
    return idOf(fieldOf(context.key(), this.#keyField!));
  }
}
