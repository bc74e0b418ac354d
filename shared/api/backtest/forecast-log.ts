import type { Column, Table } from '../../table/table.js';
import { timeKindOf } from '../../table/time-column.js';
import type { Outcome } from './fold-runner.js';
import { textsColumn } from './score-tables.js';
import type { Study } from './study.js';
import type { Trial } from './trial.js';

interface FoldForecasts extends Pick<Outcome, 'trial' | 'fold'> {
  /** The study's nodes that were forecast. */
  readonly nodes: number[];
  /** By column name; `nodes` × the fold's horizon. */
  readonly fields: Map<string, Float64Array>;
}

/** Keeps the forecasts that folds made. */
export class ForecastLog {
  readonly #entries: FoldForecasts[] = [];

  readonly add = ({ trial, fold, actuals, forecasts, run }: Outcome): void => {
    const { rows, width, mean, bounds } = forecasts;
    const { horizon } = fold;
    const nodes = [...rows.keys()].filter((node) => rows[node] >= 0);
    const gather = (values: Float64Array, startOf = (node: number): number => rows[node] * width): Float64Array => {
      const taken = new Float64Array(nodes.length * horizon);
      nodes.forEach((node, at) => taken.set(values.subarray(startOf(node), startOf(node) + horizon), at * horizon));
      return taken;
    };
    const fields = new Map([
      ['y', gather(actuals.values, (node) => node * horizon)],
      ['forecast', gather(mean)],
      ['base', gather(run.mean.values)],
      ...[...bounds].map(([name, values]) => [name, gather(values)] as const),
    ]);
    this.#entries.push({ trial, fold, nodes, fields });
  };

  /** `candidate, level, unique_id, origin, ds, y, forecast, base, <bounds>`, in the order of `trials`. */
  table({ hierarchy, batch: { calendar } }: Study, trials: readonly Trial[]): Table {
    const entries = trials.flatMap((trial) => this.#entries.filter((entry) => entry.trial === trial));
    const rowCount = entries.reduce((sum, { nodes, fold }) => sum + nodes.length * fold.horizon, 0);
    function* cells(textOf: (entry: FoldForecasts, node: number, step: number) => string): Generator<string> {
      for (const entry of entries) {
        for (const node of entry.nodes)
          for (let step = 1; step <= entry.fold.horizon; step++) yield textOf(entry, node, step);
      }
    }
    const labels = new Map<number, string>();
    const label = (period: number): string =>
      labels.get(period) ?? labels.set(period, calendar.label(period)).get(period)!;
    const time = timeKindOf(calendar);
    const numbers = [...entries[0].fields.keys()].map((name): Column => {
      const values = new Float64Array(rowCount);
      entries.reduce((at, { fields }) => (values.set(fields.get(name)!, at), at + fields.get(name)!.length), 0);
      return { kind: 'number', name, values };
    });
    const columns = [
      textsColumn(
        'candidate',
        cells(({ trial }) => trial.label),
      ),
      textsColumn(
        'level',
        cells((_, node) => hierarchy.levelOf(node)),
      ),
      textsColumn(
        'unique_id',
        cells((_, node) => hierarchy.ids[node]),
      ),
      {
        ...textsColumn(
          'origin',
          cells(({ fold }) => label(fold.origin)),
        ),
        time,
      },
      {
        ...textsColumn(
          'ds',
          cells(({ fold }, _, step) => label(fold.origin + step)),
        ),
        time,
      },
    ];
    return { rowCount, columns: [...columns, ...numbers] };
  }
}
