import { quote, TreecastError } from '../../core/errors.js';
import type { Metric } from '../../core/scoring/metrics.js';
import type { Scope, Scorecard } from '../../core/scoring/scorecard.js';
import { TextCells } from '../../table/columns.js';
import type { Column, NumberColumn, Table, TextColumn } from '../../table/table.js';
import { freeNames } from '../../table/node-columns.js';
import { TableResult } from '../../table/table-result.js';
import type { ScoreRow, ScoreRowBy } from '../result-rows.js';

/** Forecasters' scores, and the names by which tables show them. */
export interface Scores {
  readonly metrics: readonly Metric[];
  readonly levels: readonly string[];
  readonly nodes: { readonly ids: readonly string[]; readonly nodeLevels: Int32Array };
  /** Each fold's origin, or '' if it differs from node to node. */
  readonly origins: readonly string[];
  readonly horizon: number;
  /** The leading columns. Each forecaster has a text for each. */
  readonly headings: readonly string[];
  readonly forecasters: readonly { readonly names: readonly string[]; readonly card: Scorecard }[];
  readonly decimals: number | undefined;
}

const BREAKDOWNS = ['level', 'node', 'horizon', 'fold'] as const;
export type Breakdown = (typeof BREAKDOWNS)[number];

export function textsColumn(name: string, texts: Iterable<string>): TextColumn {
  const cells = new TextCells(name);
  for (const text of texts) cells.add(text);
  return cells.finish();
}

export function numbersColumn(name: string, numbers: ArrayLike<number>, decimals?: number): NumberColumn {
  const values = Float64Array.from(numbers);
  return {
    kind: 'number',
    name,
    values: decimals === undefined ? values : values.map((value) => +value.toFixed(decimals)),
  };
}

/** A row for each forecaster and level, with the level `overall` last. `by` splits the same scores in other ways. */
export class ScoreResult extends TableResult<ScoreRow> {
  readonly #scores: Scores;

  constructor(scores: Scores, notes: readonly string[]) {
    super(scoreTable(scores, 'level'), [...notes, ...undefinedNotes(scores)]);
    this.#scores = scores;
  }

  by<By extends Breakdown>(breakdown: By): TableResult<ScoreRowBy[By]> {
    if (!BREAKDOWNS.includes(breakdown)) {
      const problem = `Scores cannot be split by ${quote(breakdown)}`;
      throw new TreecastError('BAD_SETTING', `${problem}. Use one of ${BREAKDOWNS.join(', ')}.`);
    }
    return new TableResult(scoreTable(this.#scores, breakdown), this.notes);
  }
}

/** `<headings>, level, [unique_id | horizon | fold, origin], points, <metrics>, undefined_<metric>`. */
export function scoreTable(scores: Scores, breakdown: Breakdown): Table {
  const { metrics, nodes, origins, headings, forecasters, decimals } = scores;
  const levels = [...scores.levels, ...freeNames(['overall'], scores.levels, '_')];
  const parts = { level: 1, node: 0, horizon: scores.horizon, fold: origins.length }[breakdown];
  const places =
    breakdown === 'node'
      ? nodes.ids.map((_, node) => ({ level: nodes.nodeLevels[node], part: node }))
      : levels.flatMap((_, level) => Array.from({ length: parts }, (_, part) => ({ level, part })));
  const scopeOf = ({ level, part }: (typeof places)[number]): Scope => {
    if (breakdown === 'level') return { level };
    return breakdown === 'node' ? { node: part } : breakdown === 'fold' ? { level, fold: part } : { level, step: part };
  };
  const rows = forecasters.flatMap((forecaster) =>
    places.map((place) => ({ ...forecaster, ...place, scope: scopeOf(place) })),
  );
  const texts = (name: string, of: (row: (typeof rows)[number]) => string): Column => textsColumn(name, rows.map(of));
  const [figures, counts]: Column[][] = [[], []];
  for (const metric of metrics) {
    const found = rows.map(({ card, scope }) => card.score(metric, scope));
    const all = (field: keyof (typeof found)[number]): number[] => found.map((score) => score[field]);
    if (metric === metrics[0]) figures.push(numbersColumn('points', all('points')));
    figures.push(numbersColumn(metric.name, all('value'), decimals));
    if (metric.partial || all('skipped').some(Boolean))
      counts.push(numbersColumn(`undefined_${metric.name}`, all('skipped')));
  }
  const ordinals = rows.map(({ part }) => part + 1);
  const columns = [
    ...headings.map((heading, at) => texts(heading, ({ names }) => names[at])),
    texts('level', ({ level }) => levels[level]),
    ...(breakdown === 'node' ? [texts('unique_id', ({ part }) => nodes.ids[part])] : []),
    ...(breakdown === 'horizon' || breakdown === 'fold' ? [numbersColumn(breakdown, ordinals)] : []),
    ...(breakdown === 'fold' ? [texts('origin', ({ part }) => origins[part])] : []),
  ];
  return { rowCount: rows.length, columns: [...columns, ...figures, ...counts] };
}

/** One sentence on the forecasts that metrics had to leave out, for the forecaster that lost the most. */
export function undefinedNotes({
  metrics,
  levels,
  forecasters,
}: Pick<Scores, 'metrics' | 'levels' | 'forecasters'>): string[] {
  let points = 0;
  const counts = metrics.flatMap((metric) => {
    const readsBounds = metric.needs === 'intervals' || metric.needs === 'quantiles';
    const scores = forecasters
      .map(({ card }) => card.score(metric, { level: levels.length }))
      // A forecaster with no bounds has no such score at all, which its empty cell shows.
      .filter(({ value }) => !(readsBounds && Number.isNaN(value)));
    const skipped = scores.reduce((most, score) => Math.max(most, score.skipped), 0);
    points = scores.reduce((most, score) => Math.max(most, score.points), points);
    return skipped > 0 ? `${metric.name} ${skipped.toLocaleString('en-US')}` : [];
  });
  const subject = `Of ${points.toLocaleString('en-US')} forecasts, these were left out of a metric that is undefined for them`;
  return counts.length > 0 ? [`${subject}: ${counts.join(', ')}.`] : [];
}
