import { z } from 'zod';
import { list, toggle } from '../../config/fields.js';
import type { Options } from '../../config/settings.js';
import { quote, TreecastError } from '../../core/errors.js';
import type { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import { nodeLabels } from '../../core/hierarchy/node-labels.js';
import { takeRows } from '../../table/columns.js';
import type { Column, Row, Table, TextColumn } from '../../table/table.js';
import { loadNodeSeries } from './load-series.js';
import { measureColumn, measuresOf, type Stats, statsField } from './measures.js';
import { nameFields, type OutputNames, withNames } from './output-names.js';
import { parseOwnOptions } from '../own-options.js';
import type { AggregateRow } from '../result-rows.js';
import { type SeriesTable, seriesParts, timeLabel } from './series-table.js';
import type { GroupedRows } from './series.js';
import { checkDense, SummingMatrix, type Tags } from '../../table/summing-matrix.js';
import { type Data, sourceOf, TableResult } from '../../table/table-result.js';

export interface MeasureOptions extends OutputNames {
  /** The columns to add up. Default: the one that `value` names. */
  readonly values?: readonly string[];
  /** Further columns, each reduced over the rows of a node and period, and named `<column>_<statistic>`. */
  readonly stats?: Stats;
}

export interface AggregateOptions extends Options, MeasureOptions {
  /** A row a period and a column a node, instead of a row for each node and period. */
  readonly wide?: boolean;
}

/** Options under which the result is long and its columns have their usual names, so that its rows can be typed. */
export interface UsualColumns<Value extends string> {
  readonly value?: Value;
  readonly values?: readonly Value[];
  readonly wide?: false;
  readonly idName?: undefined;
  readonly timeName?: undefined;
}

export const measureFields = {
  values: list(z.string())
    .transform((names) => [...new Set(names)])
    .optional(),
  stats: statsField.default([]),
  ...nameFields,
};

/** An aggregation whose input is read and whose table is yet to be made. */
export interface AggregatePlan {
  readonly series: GroupedRows;
  readonly summing: SummingMatrix;
  readonly tags: Tags;
  readonly idName: string;
  readonly notes: readonly string[];
  /** The table in parts of about `partRows` rows, each made when it is needed. */
  parts(partRows: number): Iterable<Table>;
}

/** A table of aggregates, with the structure that it was made by. */
export class Aggregated<Fields extends Row = Row> extends TableResult<Fields> {
  readonly summing: SummingMatrix;
  readonly tags: Tags;
  readonly #idName: string;

  constructor(plan: AggregatePlan) {
    const [table] = plan.parts(Infinity);
    super(table, plan.notes);
    this.summing = plan.summing;
    this.tags = plan.tags;
    this.#idName = plan.idName;
  }

  /** The rows of one node of a long table. `level` is needed only where nodes of several levels share `id`. */
  seriesOf(id: string | number, level?: string): TableResult<Fields> {
    const { table } = this;
    const holds = (name: string, text: string): ((row: number) => boolean) => {
      const column = table.columns.find((candidate) => candidate.name === name);
      const code = column?.kind === 'text' ? column.dictionary.indexOf(text) : -1;
      return (row) => code >= 0 && (column as TextColumn).codes[row] === code;
    };
    let rows = new Int32Array(table.rowCount).map((_, row) => row).filter(holds(this.#idName, String(id)));
    if (level !== undefined) rows = rows.filter(holds('level', level));
    if (rows.length === 0) {
      throw new TreecastError(
        'NOT_FOUND',
        `No row has ${this.#idName} ${quote(id)}${level ? ` and level ${quote(level)}` : ''}.`,
      );
    }
    const columns = table.columns.map((column) => takeRows(column, rows));
    const levels = columns.find(({ name }) => name === 'level');
    if (levels?.kind === 'text' && levels.codes.some((code) => code !== levels.codes[0])) {
      throw new TreecastError('BAD_SETTING', `Several levels have a node ${quote(id)}. Give the level too.`);
    }
    return new TableResult({ rowCount: rows.length, columns });
  }
}

/** Adds leaves up to every node of `levels` or `tree`, period by period. */
export function aggregate<Value extends string = 'y'>(
  data: Data,
  options?: AggregateOptions & UsualColumns<Value>,
): Promise<Aggregated<AggregateRow<Value>>>;
export function aggregate(data: Data, options?: AggregateOptions): Promise<Aggregated>;
export async function aggregate(data: Data, options: AggregateOptions = {}): Promise<Aggregated> {
  return new Aggregated(await planAggregate(data, options));
}

export async function planAggregate(data: Data, options: AggregateOptions): Promise<AggregatePlan> {
  const { own, settings } = parseOwnOptions({ ...measureFields, wide: toggle().default(false) }, options);
  const { values, stats, wide, idName, timeName } = own;
  const series = await loadNodeSeries(await sourceOf(data), settings, { values, stats, timeOptional: true });
  const { hierarchy, calendar } = series;
  const measures = measuresOf(series, stats, ['level', 'unique_id', 'ds'], settings);
  const long: SeriesTable = {
    labels: calendar
      ? [
          timeLabel(
            calendar,
            Array.from(series.periods, (period) => calendar.label(period)),
          ),
        ]
      : [],
    measures,
    blockOf(node) {
      const { slots, rows, offsets } = series.groupsOf(node);
      return { codes: [slots], rows, starts: offsets, ends: offsets.subarray(1) };
    },
  };
  const labels = nodeLabels(hierarchy, ['unique_id', idName, ...(wide ? ['ds', timeName] : [])]);
  return {
    series,
    summing: new SummingMatrix(hierarchy.summing, labels, idName),
    idName,
    tags: tagsOf(hierarchy, labels),
    notes: series.notes,
    parts: (partRows) => withNames(wide ? [wideTable(series, long, labels)] : seriesParts(series, long, partRows), own),
  };
}

function tagsOf({ structure, levelOffsets }: Hierarchy, labels: readonly string[]): Tags {
  const tags = structure.levels.map(
    (name, at) => [name, labels.slice(levelOffsets[at], levelOffsets[at + 1])] as const,
  );
  return new Map(tags.filter(([, nodes]) => nodes.length > 0));
}

/** With several measures a column is `<measure>:<node>`. A period in which a node has no row is an empty cell. */
function wideTable(series: GroupedRows, { labels: times, measures }: SeriesTable, labels: readonly string[]): Table {
  const { periods } = series;
  checkDense(periods.length, labels.length * measures.length, 'Ask for a long table');
  const columns: Column[] = times.map((time) => ({ ...time, codes: Int32Array.from(periods.keys()) }));
  labels.forEach((label, node) => {
    const { slots, rows, offsets } = series.groupsOf(node);
    for (const measure of measures) {
      const cells = new Float64Array(periods.length).fill(NaN);
      slots.forEach((slot, at) => (cells[slot] = measure.reduce(measure.values, rows, offsets[at], offsets[at + 1])));
      columns.push({
        ...measureColumn(measure, cells),
        name: measures.length === 1 ? label : `${measure.name}:${label}`,
      });
    }
  });
  return { rowCount: periods.length, columns };
}
