import { hashPair } from '../../core/numeric/hash.js';
import { isAbsent, valueOf } from '../../engine/history/cell.js';
import type { History } from '../../engine/history/history.js';
import { ABSENT } from '../../engine/history/pages.js';
import { ID_WORDS } from '../../engine/history/seen-ids.js';
import { isKept, isStale, NO_VERSION, type Version } from '../../input/feed/version.js';
import type { Observations } from '../../input/observations.js';
import type { Frame, FrameView } from '../../table/arrow/frames.js';
import { detached } from '../../table/detached.js';
import type { RoutedRows } from '../payloads.js';
import type { ReplacementColumns } from './replacements.js';
import { NO_ROW, RowTable } from './row-table.js';

/** The replacement whose rows are being added. */
interface Current {
  readonly isStale: boolean;
  readonly revision: number;
  readonly position: number;
  /** An entry of its id that has no row yet, or -1. */
  spare: number;
}

/**
 * Under `upsert`, the rows that make up a shard's history within `idWindow`. A cell that loses a row is summed afresh from
 * those that it still has, so it holds just what it would had that row never come.
 */
export class Ledger {
  readonly #history: History;
  readonly #remembersAll: boolean;
  readonly #table: RowTable;
  #leaves: string[] = [];
  #numbers = new Map<string, number>();
  /** The cells that have lost a row. */
  #changed = new CellSet();
  #floor = -Infinity;
  /** The period with which an id that has never had a row here is forgotten. */
  #present = Infinity;

  /** With `remembersAll`, rows may come in any order, so the version of an id matters even before it has a row here. */
  constructor(history: History, remembersAll: boolean, [names, rows]: readonly (FrameView | undefined)[]) {
    const numbers = (name: string): Float64Array => rows?.numbers(name) ?? new Float64Array();
    const integers = (name: string): Int32Array => rows?.integers(name) ?? new Int32Array();
    this.#history = history;
    this.#remembersAll = remembersAll;
    this.#table = new RowTable({
      hashes: integers('hashes'),
      leaf: integers('leaf'),
      period: numbers('period'),
      value: numbers('value'),
      revision: numbers('revision'),
      position: numbers('position'),
    });
    for (const name of names?.texts('leaves') ?? []) this.#numberOf(name);
  }

  get bytes(): number {
    return this.#table.bytes;
  }

  /** For a snapshot, and then for the constructor. */
  frames(): Frame[] {
    return [
      { rows: this.#leaves.length, columns: { leaves: this.#leaves } },
      { rows: this.#table.end, columns: { ...this.#table.content() } },
    ];
  }

  /** Rows before `floor` stay in the history, but can no longer be replaced. */
  forget(floor: number, origin: number | undefined): void {
    this.#present = origin === undefined ? Infinity : origin + 1;
    if (floor === this.#floor) return;
    this.#floor = floor;
    const { period } = this.#table.content();
    if (!period.some((own) => own < floor)) return;
    this.#table.keepOnly((entry) => period[entry] >= floor);
    const names = this.#leaves;
    [this.#leaves, this.#numbers] = [[], new Map<string, number>()];
    const { leaf } = this.#table.content();
    for (let entry = 0; entry < leaf.length; entry++)
      if (leaf[entry] >= 0) leaf[entry] = this.#numberOf(names[leaf[entry]]);
  }

  /** Adds the rows that `admit` passes, each in place of those with its id. Returns how many were stale repeats. */
  add(rows: RoutedRows, admit: (row: number) => boolean): number {
    const { replacements, replacementOf } = rows;
    let [next, repeats] = [0, 0];
    let current: Current | undefined;
    const replaceUpTo = (last: number): void => {
      while (next <= last) current = this.#replace(replacements!, next++);
    };
    this.#history.add(rows, (row) => {
      const own = replacementOf?.[row] ?? -1;
      replaceUpTo(own);
      const replacing = own >= 0 ? current : undefined;
      if (replacing?.isStale) repeats++;
      if (replacing?.isStale || !admit(row)) return false;
      this.#record(rows, row, replacing);
      return true;
    });
    replaceUpTo((replacements?.revision.length ?? 0) - 1);
    return repeats;
  }

  /** Sums the cells that have lost a row afresh. It looks at every entry, so call it once for many batches. */
  settle(): void {
    if (this.#changed.isEmpty) return;
    const history = this.#history;
    for (const [number, period] of this.#changed) {
      const cell = history.cellAt(this.#leaves[number], period);
      history.setCell(this.#leaves[number], period, { ...cell, value: ABSENT, remainder: 0 });
    }
    const { leaf, period, value } = this.#table.content();
    const rows = { leaves: this.#leaves, leaf, period, value, regressors: [] };
    history.add(rows, (entry) => this.#changed.has(leaf[entry], period[entry]));
    this.#changed = new CellSet();
  }

  /** A repair has set these cells. Their rows are forgotten, and what each holds now stands as a row with no id. */
  adopt({ leaves, leaf, period }: Pick<Observations, 'leaves' | 'leaf' | 'period'>): void {
    const cells = new CellSet();
    for (let at = 0; at < leaf.length; at++)
      if (period[at] >= this.#floor) cells.add(this.#numberOf(leaves[leaf[at]]), period[at]);
    const held = this.#table.content();
    for (let entry = 0; entry < held.leaf.length; entry++)
      if (cells.has(held.leaf[entry], held.period[entry])) held.leaf[entry] = NO_ROW;
    for (const [number, own] of cells) {
      const cell = this.#history.cellAt(this.#leaves[number], own);
      if (!isAbsent(cell)) this.#fill(this.#entryWithoutId(), number, own, valueOf(cell, NaN), NO_VERSION);
    }
  }

  #replace({ hashes, revision, position, isSnapshot }: ReplacementColumns, at: number): Current {
    const table = this.#table;
    const version = { revision: revision[at], position: position[at], isSnapshot: isSnapshot[at] === 1 };
    const entries = table.find(hashes, at * ID_WORDS);
    let [spare = -1] = entries;
    const held = { revision: table.columns.revision[spare] ?? NaN, position: table.columns.position[spare] ?? NaN };
    if (isStale(version, held.revision, held.position)) return { ...held, isStale: true, spare };

    for (const entry of entries) this.#noteLoss(entry);
    table.remove(entries.slice(1));
    if (spare < 0 && this.#remembersAll && isKept(version)) {
      spare = table.add(hashes, at * ID_WORDS);
      table.columns.period[spare] = this.#present;
    }
    const kept = isKept(version) ? version : held;
    if (spare >= 0) {
      table.columns.leaf[spare] = NO_ROW;
      table.columns.revision[spare] = kept.revision;
      table.columns.position[spare] = kept.position;
    }
    return { revision: kept.revision, position: kept.position, isStale: false, spare };
  }

  #noteLoss(entry: number): void {
    const { leaf, period } = this.#table.columns;
    if (leaf[entry] !== NO_ROW) this.#changed.add(leaf[entry], period[entry]);
  }

  /** A row with no id has no `current`. It is kept too, as its cell may have to be summed afresh. */
  #record(rows: RoutedRows, row: number, current: Current | undefined): void {
    if (rows.period[row] < this.#floor) return;
    let entry = current?.spare ?? this.#entryWithoutId();
    if (entry < 0) entry = this.#table.add(rows.replacements!.hashes, rows.replacementOf![row] * ID_WORDS);
    if (current) current.spare = -1;
    const leaf = this.#numberOf(rows.leaves[rows.leaf[row]]);
    this.#fill(entry, leaf, rows.period[row], rows.value[row], current ?? NO_VERSION);
  }

  /** Its hash only spreads such entries over the buckets. */
  #entryWithoutId(): number {
    return this.#table.add(Int32Array.of(hashPair(this.#table.end, 0), 0, 0), 0);
  }

  #fill(entry: number, leaf: number, period: number, value: number, version: Omit<Version, 'isSnapshot'>): void {
    const { columns } = this.#table;
    columns.leaf[entry] = leaf;
    columns.period[entry] = period;
    columns.value[entry] = value;
    columns.revision[entry] = version.revision;
    columns.position[entry] = version.position;
  }

  #numberOf(leaf: string): number {
    let number = this.#numbers.get(leaf);
    if (number === undefined) {
      const own = detached(leaf);
      this.#numbers.set(own, (number = this.#leaves.push(own) - 1));
    }
    return number;
  }
}

/** Pairs of a leaf's number and a period. */
class CellSet {
  readonly #periods = new Map<number, Set<number>>();

  get isEmpty(): boolean {
    return this.#periods.size === 0;
  }

  add(leaf: number, period: number): void {
    this.#periods.set(leaf, (this.#periods.get(leaf) ?? new Set<number>()).add(period));
  }

  has(leaf: number, period: number): boolean {
    return this.#periods.get(leaf)?.has(period) === true;
  }

  *[Symbol.iterator](): Generator<[leaf: number, period: number]> {
    for (const [leaf, periods] of this.#periods) for (const period of periods) yield [leaf, period];
  }
}
