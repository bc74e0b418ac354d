import { UNADJUSTED } from '../../shared/core/adjust/adjustment.js';
import type { Calendar } from '../../shared/core/calendar/calendar.js';
import { createCalendar } from '../../shared/core/calendar/create-calendar.js';
import { yearLag } from '../../shared/core/calendar/year-lag.js';
import type { Block, ForecastGrid } from '../../shared/engine/forecast-table.js';
import type { ForecastRecord, RunRecord } from '../../shared/stream/log/records.js';
import type { PastForecasts } from '../../shared/stream/past/past-runs.js';
import type { NodeIndex } from './node-index.js';
import { Past } from './past.js';

/** The nodes linked to node `n` are `nodes[offsets[n] .. offsets[n + 1]]`, in ascending order. */
export interface Links {
  readonly offsets: Int32Array;
  readonly nodes: Int32Array;
}

/** What only some nodes have. */
export type Remarks = Pick<ForecastRecord, 'pinned' | 'findings' | 'components'>;

export interface Columns extends NodeIndex {
  /** Each distinct key value, model and fallback reason, once. Code 0 stands for none. */
  readonly texts: readonly (string | undefined)[];
  /** Nodes × (keys + 2) codes into `texts`: the node's keys, its model and its fallback. */
  readonly codes: Int32Array;
  readonly blocks: readonly Block[];
  readonly remarks: ReadonlyMap<number, Remarks>;
  readonly parents: Links;
  readonly children: Links;
  /** Node `n` has `lengths[n]` actuals from `starts[n]` on. The last is the origin's. */
  readonly actuals: { readonly starts: Uint32Array; readonly lengths: Uint16Array; readonly values: Float64Array };
}

/** Sets of children at least this large are sorted by size once a run, not once a request. */
const LEAST_CACHED = 1000;

/** One whole run, in typed arrays. It never changes, so a response made from one snapshot cannot mix runs. */
export class Snapshot {
  readonly run: RunRecord;
  readonly columns: Columns;
  readonly past: Past;
  readonly yearLag: number | undefined;
  readonly #calendar: Calendar;
  readonly #bySize = new Map<string, Int32Array>();

  constructor(run: RunRecord, columns: Columns, past: readonly PastForecasts[] = []) {
    this.run = run;
    this.columns = columns;
    this.#calendar = createCalendar(run.calendar);
    this.yearLag = yearLag(this.#calendar);
    const { ids, levelOffsets, blocks, actuals } = columns;
    const ahead = blocks.at(0)?.periods.map(({ ds }) => ds) ?? [];
    const behind = this.pastPeriods(actuals.lengths.reduce((most, length) => Math.max(most, length), 0));
    this.past = new Past(past, { ids, levelOffsets, levels: run.levels, ahead, behind });
  }

  levelOf(node: number): string {
    return this.run.levels[this.columns.levelOffsets.findLastIndex((offset) => offset <= node)];
  }

  /** One value for each of the run's keys; undefined where the node sums over the key. */
  keysOf(node: number): (string | undefined)[] {
    return this.run.keys.map((_, key) => this.#text(node, key));
  }

  keyOf(node: number, key: number): string | undefined {
    return this.#text(node, key);
  }

  modelOf(node: number): string {
    return this.#text(node, this.run.keys.length)!;
  }

  fallbackOf(node: number): string | undefined {
    return this.#text(node, this.run.keys.length + 1);
  }

  remarksOf(node: number): Remarks {
    return this.columns.remarks.get(node) ?? {};
  }

  /** A view of the node's reconciled forecasts. */
  forecastOf(node: number): Float64Array {
    const { horizon } = this.run;
    return this.columns.blocks[0].fields[0][1].subarray(node * horizon, (node + 1) * horizon);
  }

  /** The same before any adjustment. */
  unadjustedOf(node: number): Float64Array {
    const { horizon } = this.run;
    const values = this.columns.blocks[0].fields.find(([name]) => name === UNADJUSTED)?.[1];
    return values?.subarray(node * horizon, (node + 1) * horizon) ?? this.forecastOf(node);
  }

  sumOf(node: number): number {
    return this.forecastOf(node).reduce((sum, value) => sum + value, 0);
  }

  /** A view of the node's actuals, oldest first. */
  actualsOf(node: number): Float64Array {
    const { starts, lengths, values } = this.columns.actuals;
    return values.subarray(starts[node], starts[node] + lengths[node]);
  }

  /** The node's actual for `age` periods before the origin, if it has one. */
  actualAt(node: number, age: number): number | undefined {
    const { starts, lengths, values } = this.columns.actuals;
    return age >= 0 && age < lengths[node] ? values[starts[node] + lengths[node] - 1 - age] : undefined;
  }

  /** How many periods before the origin `ds` is. */
  ageOf(ds: string): number {
    const periodOf = (label: string): number => this.#calendar.periodOf(this.#calendar.parse(label));
    return periodOf(this.run.origin) - periodOf(ds);
  }

  /** The `ds` of the `count` periods that end with the origin. */
  pastPeriods(count: number): string[] {
    const origin = this.#calendar.periodOf(this.#calendar.parse(this.run.origin));
    return Array.from({ length: count }, (_, at) => this.#calendar.label(origin - count + 1 + at));
  }

  parentsOf(node: number): Int32Array {
    return linked(this.columns.parents, node);
  }

  /** A node's children by level, as views. Where levels cross there are several sets, and each adds up to the node. */
  childrenOf(node: number): Map<string, Int32Array> {
    const children = linked(this.columns.children, node);
    const sets = new Map<string, Int32Array>();
    for (let from = 0, to = 0, level = 0; from < children.length; from = to, level++) {
      while (to < children.length && children[to] < this.columns.levelOffsets[level + 1]) to++;
      if (to > from) sets.set(this.run.levels[level], children.subarray(from, to));
    }
    return sets;
  }

  /** One set of the children of `parent`, with the largest forecast over the horizon first. */
  largestFirst(parent: number, children: Int32Array): Int32Array {
    const key = `${parent} ${children[0]}`;
    const known = this.#bySize.get(key);
    if (known) return known;
    const sums = Float64Array.from(children, (node) => this.sumOf(node));
    const places = children.map((_, at) => at).sort((a, b) => sums[b] - sums[a] || a - b);
    const sorted = places.map((at) => children[at]);
    if (sorted.length >= LEAST_CACHED) this.#bySize.set(key, sorted);
    return sorted;
  }

  /** The node and all that lie under it, in order. */
  below(node: number): number[] {
    return reached(this.columns.children, [node]);
  }

  /** The nodes that share a leaf with it: above it, under it or across it, in order. */
  overlapping(node: number): number[] {
    return reached(this.columns.parents, this.below(node));
  }

  /** The nodes `from .. to`, in the form that gives a forecast table. The numbers are not copied. */
  grid(from: number, to: number): ForecastGrid {
    const ids = this.columns.ids.slice(from, to);
    return {
      nodes: { ids, levelOf: (at) => this.levelOf(from + at), keysOf: (at) => this.keysOf(from + at) },
      outputKeys: this.run.keys,
      models: ids.map((_, at) => this.modelOf(from + at)),
      calendar: this.#calendar,
      blocks: this.columns.blocks.map(({ periods, fields }) => ({
        periods,
        fields: fields.map(([name, values]) => [name, values.subarray(from * periods.length, to * periods.length)]),
      })),
    };
  }

  #text(node: number, column: number): string | undefined {
    return this.columns.texts[this.columns.codes[node * (this.run.keys.length + 2) + column]];
  }
}

const linked = ({ offsets, nodes }: Links, node: number): Int32Array =>
  nodes.subarray(offsets[node], offsets[node + 1]);

/** `from`, and every node that the links lead to from there. */
function reached({ offsets, nodes }: Links, from: readonly number[]): number[] {
  const isReached = new Uint8Array(offsets.length - 1);
  for (const waiting = [...from]; waiting.length > 0;) {
    const node = waiting.pop()!;
    if (isReached[node]) continue;
    isReached[node] = 1;
    for (let link = offsets[node]; link < offsets[node + 1]; link++) waiting.push(nodes[link]);
  }
  return [...isReached.keys()].filter((node) => isReached[node]);
}
