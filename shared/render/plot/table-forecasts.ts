/** Lays a table of forecasts out by node and period, whichever tool wrote it. */
import type { Calendar } from '../../core/calendar/calendar.js';
import type { Settings } from '../../config/settings.js';
import { coarseFrequencies } from '../../core/calendar/coarse-frequencies.js';
import { BARE_NUMBER } from '../../core/calendar/parse-time.js';
import { quote, TreecastError } from '../../core/errors.js';
import { listNames } from '../../table/column-plan.js';
import { asText, TextCells, textColumn } from '../../table/columns.js';
import { canonicalTimes, readTimes } from '../../input/read-times.js';
import { badInput } from '../../table/reading.js';
import { numbersIn, textIn, type Frame } from '../../input/forecasts/frame.js';
import { rowsByKey } from '../../input/forecasts/grid.js';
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

interface Request {
  readonly settings: Settings;
  /** The data's, if there are data. */
  readonly calendar: Calendar | undefined;
  /** The models to keep. Default: all. */
  readonly models: readonly string[] | undefined;
}

/** Columns that give a row a model, as a backtest's and fable's tables do. */
const MODEL_COLUMNS = ['candidate', '.model'];

export function tableForecasts(frame: Frame, { nodes, ofRow }: RowNodes, request: Request): TableForecasts {
  const { rows: kept, cautions } = rowsToDraw(frame, request);
  const { calendar, periods } = periodsOf(frame, kept, request);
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
  const laidOut = (name: string, rows: Int32Array, { width, cellOf }: ReturnType<typeof layoutOf>): Float64Array => {
    const [values, cells] = [numbersIn(frame, name), new Float64Array(nodes.ids.length * width).fill(NaN)];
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
      const bounds = names.flatMap((name) => {
        const bound = frame.dialect.boundOf(name, model);
        return bound ? [[`${bound.side}-${bound.level}`, laidOut(name, rows, layout)] as const] : [];
      });
      const isAlone = groups.size === 1 && (frame.dialect.mean !== undefined || frame.wide !== undefined);
      const base = isAlone && names.includes('base') ? laidOut('base', rows, layout) : undefined;
      const name = frame.dialect.mean || frame.wide ? group : `${group} ${model}`.trim();
      return curvesOf(name || 'Forecast', laidOut(model, rows, layout), new Map(bounds), base);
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
  const actuals = laidOut(frame.actual, kept, whole);
  const actualsOf: Scene['actualsOf'] = (node, from, count) => {
    const row = rowIn(whole, actuals, node);
    return new Float64Array(count).map((_, at) => row[from + at - whole.first] ?? NaN);
  };
  return { calendar, forecasts, actualsOf };
}

/** Those of the data's own frequency, and of the latest origin. */
function rowsToDraw(frame: Frame, { settings, calendar }: Request): { rows: Int32Array; cautions: string[] } {
  const frequency = textIn(frame, 'frequency');
  const isStep = calendar
    ? calendar.spec.unit === 'step'
    : textColumn(frame.table, frame.time!).dictionary.every((time) => BARE_NUMBER.test(time));
  const coarse = coarseFrequencies(frequency?.dictionary ?? [], isStep, calendar);
  const rows = new Int32Array(frame.table.rowCount)
    .map((_, row) => row)
    .filter((row) => !coarse.has(frequency?.dictionary[frequency.codes[row]] ?? ''));
  if (rows.length === 0 && coarse.size > 0)
    throw badInput(frame.source, `its periods are longer than the data's. Set frequency as for the forecasts.`);
  const column = frame.table.columns.find(
    ({ name, kind }) =>
      name === 'cutoff' || (name === 'origin' && (kind === 'text' || frame.dialect.mean) && textIn(frame, 'candidate')),
  );
  if (!column) return { rows, cautions: [] };
  const texts = asText(column);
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

/** A period for each of `rows`, at that row's place. */
function periodsOf(frame: Frame, rows: Int32Array, request: Request): { calendar: Calendar; periods: Float64Array } {
  const { dictionary, codes } = textColumn(frame.table, frame.time!);
  const cells = new TextCells(frame.time!);
  for (const row of rows) cells.add(dictionary[codes[row]] ?? '');
  const [column, place] = [cells.finish(), (at: number): string => frame.place(rows[at])];
  const calendar = request.calendar ?? readTimes(column, request.settings, place).calendar;
  const times = canonicalTimes(column, { ...request.settings, frequency: calendar.name }, place).column.dictionary;
  const byCode = times.map((time) => calendar.periodOf(calendar.parse(time)));
  const distinct = new Set(byCode);
  const areLonger = distinct.size > 1 && !byCode.some((period) => distinct.has(period + 1));
  if (request.calendar && (areLonger || distinct.size < new Set(times).size)) {
    throw badInput(
      frame.source,
      `its periods are not the data's (${calendar.name}). Set frequency as for the forecasts.`,
    );
  }
  const periods = new Float64Array(frame.table.rowCount);
  rows.forEach((row, at) => (periods[row] = byCode[column.codes[at]]));
  return { calendar, periods };
}

function byModel(frame: Frame, rows: Int32Array): Map<string, Int32Array> {
  const column = MODEL_COLUMNS.map((name) => textIn(frame, name)).find(Boolean);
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
