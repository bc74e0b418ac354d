/** Reads what `backtest`, `evaluate` and `tune` wrote. */
import type { Settings } from '../../config/settings.js';
import { isUnnamed, listNames } from '../../table/column-plan.js';
import { toRows } from '../../table/convert.js';
import { readTable } from '../../table/read-table.js';
import { badInput, type ColumnChoice } from '../../table/reading.js';
import type { Row, Table } from '../../table/table.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import type { Accuracy, LevelScores, Search } from './content.js';

const TEXTS = ['candidate', 'model', 'reconcile', 'level', 'status', 'error', 'params', 'unique_id', 'origin'];

/** `scoresAmong` names the columns in which a cell that is no number is an error. */
async function read(
  data: Data,
  role: string,
  { formulaGuard }: Settings,
  scoresAmong: (names: string[]) => string[],
): Promise<{ table: Table; source: string }> {
  const choose = ({ columns }: Table): ColumnChoice => {
    const numbers = scoresAmong(columns.map(({ name }) => name)).filter((name) => !TEXTS.includes(name));
    return { text: TEXTS, optional: TEXTS, numbers, others: 'text' };
  };
  const { table } = await readTable(await sourceOf(data), { formulaGuard }, { text: ['candidate', 'level'], choose });
  const source = typeof data === 'string' ? data : role;
  if (table.rowCount === 0) throw badInput(source, 'there are no rows.');
  return { table, source };
}

const numberIn = (row: Row, name: string): number => (typeof row[name] === 'number' ? row[name] : NaN);
const textIn = (row: Row, name: string): string => (typeof row[name] === 'string' ? row[name] : '');

const metricsAmong = (names: string[]): string[] =>
  names.includes('points')
    ? names.slice(names.indexOf('points') + 1).filter((name) => !name.startsWith('undefined_') && !isUnnamed(name))
    : [];

export async function readAccuracy(data: Data, settings: Settings): Promise<Accuracy> {
  const { table, source } = await read(data, 'backtest', settings, metricsAmong);
  const names = table.columns.map(({ name }) => name);
  const metrics = metricsAmong(names);
  if (!names.includes('level') || metrics.length === 0) {
    const remedy = names.includes('rank') ? 'Give the summary of tune as search' : 'Give what backtest wrote';
    throw badInput(source, `these are no scores by level: the columns are ${listNames(names)}. ${remedy}.`);
  }
  const split = ['unique_id', 'horizon', 'fold'].find((name) => names.includes(name));
  if (split) throw badInput(source, `these scores are split by ${split}. Give those by level, which is the default.`);

  const headings = names.includes('reconcile') ? ['candidate'] : ['candidate', 'model'];
  const candidates = new Map<string, LevelScores[]>();
  for (const row of toRows(table)) {
    const name = headings.flatMap((heading) => textIn(row, heading) || []).join(': ');
    const scores = new Map(metrics.map((metric) => [metric, numberIn(row, metric)]));
    candidates.set(name, [...(candidates.get(name) ?? []), { level: textIn(row, 'level'), scores }]);
  }
  return { metrics, candidates };
}

export async function readSearch(data: Data, settings: Settings): Promise<Search> {
  const { table, source } = await read(data, 'search', settings, (names) =>
    names.filter((name) => /^(rank$|(mean|std)_test_)/.test(name)),
  );
  const names = table.columns.map(({ name }) => name);
  const metrics = names.flatMap((name) => /^mean_test_(.+)/.exec(name)?.[1] ?? []);
  const naming = ['candidate', 'params', 'model'].find((name) => names.includes(name));
  if (metrics.length === 0 || !naming) {
    const remedy = names.includes('points') ? 'Give scores by level as backtest' : 'Give the summary of tune';
    throw badInput(source, `a search needs candidate and mean_test_ columns, and has ${listNames(names)}. ${remedy}.`);
  }
  const rows = toRows(table).map((row, at) => ({
    rank: names.includes('rank') ? numberIn(row, 'rank') : at + 1,
    candidate: textIn(row, naming),
    problem: [textIn(row, 'status'), textIn(row, 'error')].filter((text) => text && text !== 'ok').join(': '),
    scores: new Map(metrics.map((metric) => [metric, numberIn(row, `mean_test_${metric}`)])),
    spread: numberIn(row, `std_test_${metrics[0]}`),
  }));
  return { metrics, rows: rows.sort((a, b) => (a.rank || Number.MAX_VALUE) - (b.rank || Number.MAX_VALUE)) };
}
