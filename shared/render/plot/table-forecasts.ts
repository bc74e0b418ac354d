/** Lays a table of forecasts out by node and period, whichever tool wrote it. */
import type { Calendar } from '../../core/calendar/calendar.js';
import type { Settings } from '../../config/settings.js';
import { quote, TreecastError } from '../../core/errors.js';
import { listNames } from '../../table/column-plan.js';
import { badInput } from '../../table/reading.js';
import { TARGET_NAME } from '../../input/forecasts/dialects.js';
import { numbersIn, textIn, type ForecastFrame } from '../../input/forecasts/frame.js';
import { rowsByKey } from '../../input/forecasts/grid.js';
import { finestRows, periodsOf, type RowPeriods } from '../../input/forecasts/periods.js';
import { boundsIn } from '../../input/forecasts/stated-spread.js';
import { orderOfTimes } from '../../input/forecasts/times.js';
import { checkDense } from '../../table/summing-matrix.js';
import { counted, extentOf } from './draw/figures.js';
import { curvesOf, rowIn, type Curve, type Forecasts, type Scene } from './scene.js';
import type { RowNodes } from './table-nodes.js';

export interface TableForecasts {
  readonly calendar: Calendar;
  readonly forecasts: Forecasts;
  /** Present if the table has a column of actuals. */
  readonly actualsOf?: Scene['actualsOf'];
}

interface DrawingRequest {
  readonly settings: Settings;
  /** The data's, if there are data. */
  readonly calendar: Calendar | undefined;
  /** The models to keep. Default: all. */
  readonly models: readonly string[] | undefined;
}

export function tableForecasts(
  frame: ForecastFrame,
  { nodes, ofRow }: RowNodes,
  request: DrawingRequest,
): TableForecasts {
  const { rows: kept, cautions } = rowsToDraw(frame, request);
  const { calendar, periods } = checkedPeriods(frame, kept, request);
  if (!request.calendar && !request.settings.frequency && kept.every((row) => periods[row] === periods[kept[0]])) {
    cautions.push(
      `One period does not show the frequency, so ${calendar.name} was assumed. Set frequency if it differs.`,
    );
  }
  const means = frame.models.map((model) => numbersIn(frame, model));
  const ahead = kept.filter((row) => means.some((mean) => !Number.isNaN(mean[row])));
  if (ahead.length === 0)
    throw badInput(frame.source, 'no column holds forecasts. Give each model a column of numbers.');

  const layoutOf = (rows: Int32Array): { first: number; width: number; cellOf: (row: number) => number } => {
    const [first, last] = extentOf([Float64Array.from(rows, (row) => periods[row])]);
    const width = last - first + 1;
    checkDense(nodes.ids.length, width, `Check the times of ${frame.source}, or give fewer of its rows`);
    return { first, width, cellOf: (row) => ofRow[row] * width + periods[row] - first };
  };
  const laidOut = (
    values: Float64Array,
    rows: Int32Array,
    { width, cellOf }: ReturnType<typeof layoutOf>,
  ): Float64Array => {
    const cells = new Float64Array(nodes.ids.length * width).fill(NaN);
    for (const row of rows) cells[cellOf(row)] = values[row];
    return cells;
  };

  const layout = layoutOf(ahead);
  const groups = byModel(frame, ahead);
  const names = frame.table.columns.flatMap(({ kind, name }) => (kind === 'number' ? name : []));
  const curves = [...groups].flatMap(([group, rows]) => {
    const seen = new Uint8Array(nodes.ids.length * layout.width);
    const repeat = rows.find((row) => seen[layout.cellOf(row)]++ > 0);
    if (repeat !== undefined) {
      const problem = `${quote(nodes.ids[ofRow[repeat]])} has a second forecast for ${calendar.label(periods[repeat])}`;
      throw badInput(frame.place(repeat), `${problem}. Tell series apart by unique_id, and origins by cutoff.`);
    }
    return frame.models.flatMap((model) => {
      const stated = [...boundsIn(frame, model, request.settings.intervals)];
      const bounds = stated.map(([name, values]) => [name, laidOut(values, rows, layout)] as const);
      const isAlone = groups.size === 1 && (frame.dialect.mean !== undefined || frame.wide !== undefined);
      const base = isAlone && names.includes('base') ? laidOut(numbersIn(frame, 'base'), rows, layout) : undefined;
      const label = frame.modelColumn === TARGET_NAME && groups.size === 1 ? '' : group;
      const name = frame.dialect.mean || frame.wide ? label : `${label} ${model}`.trim();
      return curvesOf(name || 'Forecast', laidOut(numbersIn(frame, model), rows, layout), new Map(bounds), base);
    });
  });

  const labels =
    groups.size === 1 && curves.length <= 2 && !textIn(frame, 'candidate') ? textIn(frame, 'model') : undefined;
  const models = labels && nodes.ids.map(() => '');
  if (models) for (const row of ahead) models[ofRow[row]] = labels.dictionary[labels.codes[row]] ?? '';
  const { first, width } = layout;
  const forecasts = { first, width, curves: picked(curves, request.models), models, cautions };
  if (frame.actual === undefined) return { calendar, forecasts };

  const whole = layoutOf(kept);
  const actuals = laidOut(numbersIn(frame, frame.actual), kept, whole);
  const actualsOf: Scene['actualsOf'] = (node, from, count) => {
    const row = rowIn(whole, actuals, node);
    return new Float64Array(count).map((_, at) => row[from + at - whole.first] ?? NaN);
  };
  return { calendar, forecasts, actualsOf };
}

/** Those of the data's own frequency, and of the latest origin. */
function rowsToDraw(
  frame: ForecastFrame,
  { settings, calendar }: DrawingRequest,
): { rows: Int32Array; cautions: string[] } {
  const rows = finestRows(frame, calendar);
  const texts = textIn(frame, frame.cutoff);
  if (!texts) return { rows, cautions: [] };
  const origins = orderOfTimes(texts, settings, frame.place);
  const [, latest] = extentOf([origins]);
  const count = new Set(origins).size;
  const name = texts.dictionary[texts.codes[origins.indexOf(latest)]];
  return {
    rows: rows.filter((row) => origins[row] === latest),
    cautions:
      count > 1
        ? [`The table has forecasts from ${counted(count, 'origin')}. These are from the latest, ${name}.`]
        : [],
  };
}

/** Throws BAD_INPUT if the table's periods are longer or shorter than the data's. */
function checkedPeriods(frame: ForecastFrame, rows: Int32Array, { settings, calendar }: DrawingRequest): RowPeriods {
  const found = periodsOf(frame, frame.time!, rows, settings, calendar);
  const distinct = new Set(Array.from(rows, (row) => found.periods[row]));
  const areLonger = distinct.size > 1 && ![...distinct].some((period) => distinct.has(period + 1));
  if (!calendar || !(areLonger || found.areMerged)) return found;
  throw badInput(
    frame.source,
    `its periods are not the data's (${calendar.name}). Set frequency as for the forecasts.`,
  );
}

function byModel(frame: ForecastFrame, rows: Int32Array): Map<string, Int32Array> {
  const column = textIn(frame, frame.modelColumn);
  return rowsByKey(rows, (row) => column?.dictionary[column.codes[row]] ?? '');
}

function picked(curves: Curve[], models: readonly string[] | undefined): Curve[] {
  return (
    models?.map((model) => {
      const curve = curves.find(({ name }) => name.toLowerCase() === model.toLowerCase());
      if (curve) return curve;
      const known = listNames(curves.map(({ name }) => name));
      throw new TreecastError('BAD_SETTING', `The forecasts have no model ${quote(model)}. They have ${known}.`);
    }) ?? curves
  );
}
