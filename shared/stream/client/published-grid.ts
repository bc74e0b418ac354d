import { createCalendar } from '../../core/calendar/create-calendar.js';
import type { Block, ForecastGrid } from '../../engine/forecast-table.js';
import type { PublishedRun } from '../log/published.js';
import type { ForecastPoint, ForecastRecord } from '../log/records.js';

/** A published run in the form that gives the same table as a batch forecast. */
export function gridOfPublished({ forecasts, keys, bounds, frequency, calendar }: PublishedRun): ForecastGrid {
  const blockOf = (pointsOf: (record: ForecastRecord) => readonly ForecastPoint[]): Block => {
    const periods = forecasts
      .slice(0, 1)
      .flatMap(pointsOf)
      .map((point) => ({ ds: point.ds, frequency: String(point.frequency ?? frequency) }));
    const fields = ['forecast', 'base', ...bounds].map((name) => {
      const values = new Float64Array(forecasts.length * periods.length);
      forecasts.forEach((record, node) => {
        pointsOf(record).forEach((point, step) => (values[node * periods.length + step] = Number(point[name] ?? NaN)));
      });
      return [name, values] as const;
    });
    return { periods, fields };
  };
  return {
    nodes: {
      ids: forecasts.map((record) => record.unique_id),
      levelOf: (node) => forecasts[node].level,
      keysOf: (node) =>
        keys.map((key) => (Object.hasOwn(forecasts[node].keys, key) ? forecasts[node].keys[key] : undefined)),
    },
    outputKeys: keys,
    models: forecasts.map((record) => record.model),
    calendar: createCalendar(calendar),
    blocks: [
      blockOf((record) => record.points),
      ...(forecasts.at(0)?.temporal ? [blockOf((record) => record.temporal ?? [])] : []),
    ],
  };
}
