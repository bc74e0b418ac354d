import type { Calendar } from '../core/calendar/calendar.js';
import type { Column, Table, TextColumn } from '../table/table.js';
import { nodeColumns, type NodeNames } from '../table/node-columns.js';
import { timeKindOf } from '../table/time-column.js';
import type { Run } from './run.js';

/** Forecasts for some periods: `forecast`, `base` and the bounds, each nodes × periods. */
export interface Block {
  readonly periods: readonly { readonly ds: string; readonly frequency: string }[];
  readonly fields: readonly (readonly [name: string, values: Float64Array])[];
}

/** All that a forecast table shows, whether it comes from the engine or from published records. */
export interface ForecastGrid {
  readonly nodes: NodeNames;
  readonly outputKeys: readonly string[];
  readonly models: readonly string[];
  readonly calendar: Calendar;
  /** The periods of the data's own frequency; then, under `temporal`, the coarser windows. */
  readonly blocks: readonly Block[];
}

const ROWS_IN_PART = 65_536;

export function gridOf(run: Run, calendar: Calendar): ForecastGrid {
  const { hierarchy, reconciled, plan } = run;
  const fieldsOf = (
    forecast: Float64Array,
    base: Float64Array,
    bounds: ReadonlyMap<string, Float64Array>,
  ): Block['fields'] => [['forecast', forecast], ['base', base], ...bounds];
  const periods = Array.from({ length: plan.horizon }, (_, step) => ({
    ds: calendar.label(run.origin + 1 + step),
    frequency: calendar.name,
  }));
  const blocks = [{ periods, fields: fieldsOf(reconciled.mean.values, run.mean.values, reconciled.bounds) }];
  if (run.windowForecasts) {
    const { mean, base, bounds } = run.windowForecasts;
    const windows = plan.windows.map(({ level, from }) => ({
      ds: calendar.label(from),
      frequency: plan.temporal[level].name,
    }));
    blocks.push({ periods: windows, fields: fieldsOf(mean, base, bounds) });
  }
  return { nodes: hierarchy, outputKeys: hierarchy.structure.outputKeys, models: run.models, calendar, blocks };
}

/**
 * `level, unique_id, <keys>, ds, forecast, base, model, <bounds>`, in parts of bounded size. With coarser windows there
 * is also a `frequency` column, before `ds`.
 */
export function* forecastTable(
  { nodes, outputKeys, models, calendar, blocks }: ForecastGrid,
  rowsInPart = ROWS_IN_PART,
): Generator<Table> {
  const periods = blocks.flatMap((block) => block.periods);
  const names = blocks[0].fields.map(([name]) => name);
  const following = [...(blocks.length > 1 ? ['frequency'] : []), 'ds', 'model', ...names];
  const repeat = periods.length;
  const step = Math.ceil(rowsInPart / repeat);

  for (let from = 0; from === 0 || from < nodes.ids.length; from += step) {
    const to = Math.min(from + step, nodes.ids.length);
    const rowCount = (to - from) * repeat;
    const text = (name: string, texts: readonly string[], at: (row: number) => number): TextColumn => {
      const codes = new Map([...new Set(texts)].map((value, code) => [value, code]));
      const coded = texts.map((value) => codes.get(value)!);
      return {
        kind: 'text',
        name,
        dictionary: [...codes.keys()],
        codes: new Int32Array(rowCount).map((_, row) => coded[at(row)]),
      };
    };
    const byPeriod = (name: 'ds' | 'frequency'): TextColumn =>
      text(
        name,
        periods.map((period) => period[name]),
        (row) => row % repeat,
      );
    const numbers = names.map((name, field): Column => {
      const values = new Float64Array(rowCount);
      for (let node = from, row = 0; node < to; node++) {
        for (const {
          periods: { length },
          fields,
        } of blocks) {
          for (let at = node * length; at < (node + 1) * length; at++) values[row++] = fields[field][1][at];
        }
      }
      return { kind: 'number', name, values };
    });
    const columns = [
      ...nodeColumns(nodes, outputKeys, { following, repeat, from, to }),
      ...(blocks.length > 1 ? [byPeriod('frequency')] : []),
      { ...byPeriod('ds'), time: timeKindOf(calendar) },
      ...numbers.slice(0, 2),
      text('model', models.slice(from, to), (row) => Math.floor(row / repeat)),
      ...numbers.slice(2),
    ];
    yield { rowCount, columns };
  }
}
