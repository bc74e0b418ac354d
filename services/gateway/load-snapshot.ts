/** Reads a run into a snapshot. The log's readers yield between polls, and so does each step here. */
import { setImmediate as breathe } from 'node:timers/promises';
import type { Block } from '../../shared/engine/forecast-table.js';
import { groupRows, recode } from '../../shared/core/hierarchy/row-groups.js';
import type { PublishedRuns } from '../../shared/stream/log/published.js';
import type { ForecastPoint, ForecastRecord, RunRecord } from '../../shared/stream/log/records.js';
import type { PastForecasts } from '../../shared/stream/past/past-runs.js';
import { findNode, type NodeIndex } from './node-index.js';
import { Snapshot, type Columns, type Links, type Remarks } from './snapshot.js';

/** Undefined if compaction has removed part of the run. */
export async function loadSnapshot(
  published: PublishedRuns,
  run: RunRecord,
  past: readonly PastForecasts[] = [],
): Promise<Snapshot | undefined> {
  const arrivals = new Arrivals(run);
  if (!(await published.visitForecasts(run, (record) => arrivals.add(record)))) return undefined;
  const columns = await arrivals.sorted();
  const actuals = await readActuals(published, run, columns);
  return actuals && new Snapshot(run, { ...columns, actuals }, past);
}

/** A run's forecasts in the order in which they are read. No record is kept, and of its strings only the id. */
class Arrivals {
  readonly #run: RunRecord;
  readonly #ids: string[] = [];
  readonly #levels: Int32Array;
  readonly #texts = new Map<string | undefined, number>([[undefined, 0]]);
  readonly #codes: Int32Array;
  #blocks: Block[] = [];
  readonly #remarks: [arrival: number, remarks: Remarks][] = [];
  /** For each link, in the order of the children: the child's arrival, and the parent's level and coded id. */
  readonly #links: number[] = [];

  constructor(run: RunRecord) {
    this.#run = run;
    this.#levels = new Int32Array(run.nodes);
    this.#codes = new Int32Array(run.nodes * (run.keys.length + 2));
  }

  add(record: ForecastRecord): void {
    const { level, unique_id, keys, model, fallback, parents, pinned, findings, components, points, temporal } = record;
    const run = this.#run;
    const arrival = this.#ids.push(unique_id) - 1;
    this.#levels[arrival] = run.levels.indexOf(level);
    let at = arrival * (run.keys.length + 2);
    for (const key of run.keys) this.#codes[at++] = Object.hasOwn(keys, key) ? this.#code(keys[key]) : 0;
    this.#codes[at++] = this.#code(model);
    this.#codes[at] = this.#code(fallback);
    for (const [above, id] of parents) this.#links.push(arrival, run.levels.indexOf(above), this.#code(id));
    if (pinned ?? findings ?? components) this.#remarks.push([arrival, { pinned, findings, components }]);

    const lists = temporal ? [points, temporal] : [points];
    if (arrival === 0) this.#blocks = lists.map((list) => emptyBlock(run, list));
    lists.forEach((list, block) => {
      for (const [name, values] of this.#blocks[block].fields) {
        for (let step = 0; step < list.length; step++)
          values[arrival * list.length + step] = (list[step][name] as number | null) ?? NaN;
      }
    });
  }

  /** Orders the nodes by level and then by id. Each partition is in that order already, so the sort is a merge. */
  async sorted(): Promise<Omit<Columns, 'actuals'>> {
    const [ids, levels] = [this.#ids, this.#levels];
    const order = ids.map((_, at) => at).sort((a, b) => levels[a] - levels[b] || (ids[a] < ids[b] ? -1 : 1));
    const levelOffsets = new Array<number>(this.#run.levels.length + 1).fill(0);
    for (const level of levels) levelOffsets[level + 1]++;
    for (let level = 1; level < levelOffsets.length; level++) levelOffsets[level] += levelOffsets[level - 1];
    const index = { ids: order.map((arrival) => ids[arrival]), levelOffsets };

    for (const values of [this.#codes, ...this.#blocks.flatMap(({ fields }) => fields.map((field) => field[1]))]) {
      await breathe();
      reorderRows(values, order);
    }

    const texts = [...this.#texts.keys()];
    const nodeOf = new Int32Array(order.length);
    order.forEach((arrival, node) => (nodeOf[arrival] = node));
    const links = this.#links;
    const [below, above] = [new Int32Array(links.length / 3), new Int32Array(links.length / 3)];
    for (let link = 0; link < below.length; link++) {
      if (link % 65_536 === 0) await breathe();
      below[link] = nodeOf[links[3 * link]];
      above[link] = findNode(index, links[3 * link + 1], texts[links[3 * link + 2]]!);
    }
    const [parents, children] = [linksOf(order.length, below, above), linksOf(order.length, above, below)];
    const remarks = new Map(this.#remarks.map(([arrival, own]) => [nodeOf[arrival], own]));
    return { ...index, texts, codes: this.#codes, blocks: this.#blocks, remarks, parents, children };
  }

  #code(text: string | undefined): number {
    let code = this.#texts.get(text);
    if (code === undefined) this.#texts.set(text, (code = this.#texts.size));
    return code;
  }
}

function emptyBlock({ nodes, bounds, frequency }: RunRecord, points: readonly ForecastPoint[]): Block {
  return {
    periods: points.map((point) => ({ ds: point.ds, frequency: String(point.frequency ?? frequency) })),
    fields: ['forecast', 'base', ...bounds].map((name) => [name, new Float64Array(nodes * points.length)]),
  };
}

/** Row `r` becomes what row `order[r]` was. One matrix at a time is copied, not the whole run. */
function reorderRows(values: Int32Array | Float64Array, order: readonly number[]): void {
  if (order.every((from, row) => from === row)) return;
  const width = values.length / order.length;
  const before = values.slice();
  order.forEach((from, row) => {
    for (let at = 0; at < width; at++) values[row * width + at] = before[from * width + at];
  });
}

function linksOf(nodeCount: number, from: Int32Array, to: Int32Array): Links {
  const { rows: links, offsets } = groupRows(from, nodeCount);
  const nodes = recode(links, to);
  for (let node = 0; node < nodeCount; node++)
    if (offsets[node + 1] - offsets[node] > 1) nodes.subarray(offsets[node], offsets[node + 1]).sort();
  return { offsets, nodes };
}

async function readActuals(
  published: PublishedRuns,
  run: RunRecord,
  index: NodeIndex,
): Promise<Columns['actuals'] | undefined> {
  const [starts, lengths] = [new Uint32Array(run.nodes), new Uint16Array(run.nodes)];
  let values = new Float64Array(0);
  let [used, left] = [0, run.nodes];
  const isWhole = await published.visitActuals(run, (record) => {
    if (used + record.values.length > values.length) {
      // Most nodes have equally many, so room for the rest at this length is nearly always the last that is needed.
      const larger = new Float64Array(Math.max(used + left * record.values.length, Math.ceil(1.25 * used)));
      larger.set(values);
      values = larger;
    }
    const node = findNode(index, run.levels.indexOf(record.level), record.unique_id);
    [starts[node], lengths[node]] = [used, record.values.length];
    values.set(record.values, used);
    used += record.values.length;
    left--;
  });
  return isWhole ? { starts, lengths, values } : undefined;
}
