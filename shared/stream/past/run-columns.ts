/** A whole run in columns, which is how past runs are stored, and its way from and to records. */
import type { Block } from '../../engine/forecast-table.js';
import { pickRows } from '../../engine/pick-nodes.js';
import type { PublishedRun } from '../log/published.js';
import type { ForecastPoint, ForecastRecord, RunRecord } from '../log/records.js';

/** The nodes of level `l` are `levelOffsets[l] .. levelOffsets[l + 1]`, sorted by id. */
export interface RunColumns {
  readonly record: RunRecord;
  readonly ids: readonly string[];
  readonly levelOffsets: readonly number[];
  readonly blocks: readonly Block[];
  /** The other fields of a node's record, from `keys` on, as a JSON object. */
  detailsOf(node: number): string;
}

type Details = Omit<ForecastRecord, 'version' | 'run' | 'origin' | 'level' | 'unique_id' | 'points' | 'temporal'>;

/** The least that a run takes in the store: its numbers. */
export const leastBytesOf = ({ nodes, horizon, bounds }: Pick<RunRecord, 'nodes' | 'horizon' | 'bounds'>): number =>
  nodes * horizon * (2 + bounds.length) * Float64Array.BYTES_PER_ELEMENT;

/** Takes a run's records in any order, and keeps none of them. */
export class ColumnCollector {
  readonly #record: RunRecord;
  readonly #ids: string[] = [];
  readonly #levels: number[] = [];
  readonly #details: string[] = [];
  #blocks: Block[] | undefined;

  constructor(record: RunRecord) {
    this.#record = record;
  }

  add({ level, unique_id, points, temporal, ...others }: ForecastRecord): void {
    const { levels, nodes, bounds, frequency } = this.#record;
    const row = this.#ids.push(unique_id) - 1;
    this.#levels.push(levels.indexOf(level));
    this.#details.push(JSON.stringify({ ...others, version: undefined, run: undefined, origin: undefined }));
    const lists = temporal ? [points, temporal] : [points];
    this.#blocks ??= lists.map((list) => ({
      periods: list.map((point) => ({ ds: point.ds, frequency: String(point.frequency ?? frequency) })),
      fields: ['forecast', 'base', ...bounds].map((name) => [name, new Float64Array(nodes * list.length)]),
    }));
    lists.forEach((list, block) => {
      for (const [name, values] of this.#blocks![block].fields)
        list.forEach((point, step) => (values[row * list.length + step] = Number(point[name] ?? NaN)));
    });
  }

  finish(): RunColumns {
    const [ids, levels, details] = [this.#ids, this.#levels, this.#details];
    const order = ids.map((_, row) => row).sort((a, b) => levels[a] - levels[b] || (ids[a] < ids[b] ? -1 : 1));
    const before = (level: number): number => levels.reduce((count, own) => count + Number(own < level), 0);
    return {
      record: this.#record,
      ids: order.map((row) => ids[row]),
      levelOffsets: [...this.#record.levels.map((_, level) => before(level)), ids.length],
      blocks: (this.#blocks ?? []).map((block) => pickRows(block, order)),
      detailsOf: (node) => details[order[node]],
    };
  }
}

export function levelAt(levels: readonly string[], levelOffsets: readonly number[], node: number): string {
  return levels[levelOffsets.findLastIndex((offset) => offset <= node)];
}

/** The run as it was published. */
export function recordsOfColumns(columns: RunColumns): PublishedRun {
  const { record, ids, levelOffsets, blocks } = columns;
  const { version, run, origin } = record;
  const pointsOf = ({ periods, fields }: Block, node: number, withFrequency: boolean): ForecastPoint[] =>
    periods.map(({ ds, frequency }, step) => {
      const point: Record<string, unknown> = withFrequency ? { frequency, ds } : { ds };
      for (const [name, values] of fields) {
        const value = values[node * periods.length + step];
        // As JSON has them: no NaN, and no negative zero.
        point[name] = Number.isFinite(value) ? value + 0 : null;
      }
      return point as ForecastPoint;
    });
  const forecasts = ids.map((unique_id, node) => ({
    version,
    run,
    origin,
    level: levelAt(record.levels, levelOffsets, node),
    unique_id,
    ...(JSON.parse(columns.detailsOf(node)) as Details),
    points: pointsOf(blocks[0], node, false),
    ...(blocks.length > 1 && { temporal: pointsOf(blocks[1], node, true) }),
  }));
  return { ...record, forecasts };
}
