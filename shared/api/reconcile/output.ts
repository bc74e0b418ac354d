import { quote } from '../../core/errors.js';
import { badInput } from '../../table/reading.js';
import type { Column, NumberColumn, Table } from '../../table/table.js';
import { ownersOf } from '../../input/forecasts/dialects.js';
import { ID, renamed, type ForecastFrame } from '../../input/forecasts/frame.js';

/** One model's reconciled columns, each with a value for every row of the frame. */
export interface Revision {
  readonly model: string;
  readonly mean: Float64Array;
  /** By the names that `reconcileForecasts` gives them. */
  readonly bounds: ReadonlyMap<string, Float64Array>;
  /** The input's columns about the model's uncertainty. Those that `bounds` does not replace are dropped. */
  readonly outdated: readonly string[];
}

const numbers = (name: string, values: Float64Array): NumberColumn => ({ kind: 'number', name, values });

/** The input table, with its rows and its other columns as they were. New columns follow their model's last. */
export function revised(frame: ForecastFrame, revisions: readonly Revision[]): Table {
  let columns = frame.wide ? widened(frame, revisions[0]) : frame.table.columns;
  for (const { model, mean, bounds, outdated } of frame.wide ? [] : revisions) {
    const fresh = new Map([...bounds].map(([bound, values]) => [frame.dialect.columnFor(bound, model), values])).set(
      model,
      mean,
    );
    const names = columns.map(({ name }) => name);
    const added = [...fresh].flatMap(([name, values]) => (names.includes(name) ? [] : numbers(name, values)));
    const last = names.findLast((name) => name === model || outdated.includes(name));
    columns = columns.flatMap((column): Column[] => {
      const { name } = column;
      const kept = fresh.has(name) ? [numbers(name, fresh.get(name)!)] : outdated.includes(name) ? [] : [column];
      return name === last ? [...kept, ...added] : kept;
    });
  }
  const seen = new Set<string>();
  const repeated = columns.find(({ name }) => seen.size === seen.add(name).size);
  if (repeated)
    throw badInput(frame.source, `the result would have two columns named ${quote(repeated.name)}. Rename that one.`);
  return renamed({ rowCount: (frame.wide ?? frame).table.rowCount, columns }, ID, frame.idHeader ?? ID);
}

function widened({ wide }: ForecastFrame, { mean, bounds }: Revision): readonly Column[] {
  const { table, ids } = wide!;
  const positions = new Map(ids.map((id, at) => [id, at]));
  return table.columns.flatMap((column): Column[] => {
    const at = positions.get(column.name);
    if (at === undefined) return ownersOf(column.name).some((id) => positions.has(id)) ? [] : [column];
    const own = (values: Float64Array): Float64Array => values.subarray(at * table.rowCount, (at + 1) * table.rowCount);
    return [
      numbers(column.name, own(mean)),
      ...[...bounds].map(([bound, values]) => numbers(`${column.name}-${bound}`, own(values))),
    ];
  });
}
