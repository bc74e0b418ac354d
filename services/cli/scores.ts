/** What the commands that score forecasts share. */
import { Option, type Command } from 'commander';
import type { Breakdown } from '../../shared/api/backtest/score-tables.js';
import type { BacktestSummary } from '../../shared/api/backtest/summary.js';
import type { Options, Settings } from '../../shared/config/settings.js';
import type { TableResult } from '../../shared/table/table-result.js';
import { count } from './terminal.js';

export interface ScoreFlags {
  out?: string;
  by: Breakdown;
}

export interface GridFlags {
  models?: string;
  reconcilers?: string;
}

const MOST_SHOWN = 10;

export function addScoreFlags(command: Command): Command {
  return command
    .option('-o, --out <file>', 'where to write the scores (default: CSV on standard output)')
    .addOption(
      new Option('--by <rows>', 'what the rows are split by')
        .choices(['level', 'node', 'horizon', 'fold'])
        .default('level'),
    );
}

export function addGridFlags(command: Command): Command {
  return command
    .option('--models <names>', "models to compare, such as ets,theta: short for the grid's model")
    .option(
      '--reconcilers <names>',
      "reconcilers to compare, such as none,mint_shrink: short for the grid's reconcile",
    );
}

export function withGridFlags(options: Options, { grid }: Settings, { models, reconcilers }: GridFlags): Options {
  if (models === undefined && reconcilers === undefined) return options;
  const listed = (name: string, text?: string): object =>
    text === undefined ? {} : { [name]: text.split(',').flatMap((part) => part.trim() || []) };
  return { ...options, grid: { ...grid, ...listed('model', models), ...listed('reconcile', reconcilers) } };
}

/** `4 candidates on 3 folds of 365 periods (origins 2012-01-21 to 2014-01-20): 12 fits of 1 node, in 0.8 s.` */
export function describeFolds({ candidates, origins, foldHorizon, fits, nodes }: BacktestSummary): string {
  const from = origins.length > 1 ? `origins ${origins[0]} to ${origins.at(-1)}` : `origin ${origins[0]}`;
  return (
    `${count(candidates, 'candidate')} on ${count(origins.length, 'fold')} of ${count(foldHorizon, 'period')} (${from}): ` +
    `${count(fits, 'fit')} of ${count(nodes, 'node')}, in ${(performance.now() / 1000).toFixed(1)} s.`
  );
}

export const figure = (score: unknown): string =>
  typeof score === 'number' && !Number.isNaN(score) ? String(+score.toPrecision(4)) : 'undefined';

/** One metric of a table by level, in aligned lines: a line for each forecaster and a column for each level. */
export function describeLevels(scores: TableResult, metric: string): string[] {
  const headings = scores.columnNames.slice(
    0,
    scores.columnNames.includes('reconcile') ? 1 : scores.columnNames.indexOf('level'),
  );
  const parts = headings.map((name) => scores.column(name) as string[]);
  const levels = scores.column('level') as string[];
  const names = levels.map((_, row) => parts.map((part) => part[row]).join(': '));
  const values = scores.column(metric);
  const shown = new Set(levels).size > 2 ? [...new Set(levels)] : levels.slice(-1);
  const lines = new Map<string, string[]>();
  names.forEach((name, row) => {
    if (shown.includes(levels[row])) lines.set(name, [...(lines.get(name) ?? [name]), figure(values[row])]);
  });
  const cells = [[metric, ...shown], ...[...lines.values()].slice(0, MOST_SHOWN)];
  const widths = cells[0].map((_, at) => Math.max(...cells.map((line) => line[at].length)));
  return [
    ...cells.map(
      (line) => `  ${line.map((cell, at) => (at ? cell.padStart(widths[at]) : cell.padEnd(widths[at]))).join('  ')}`,
    ),
    ...(lines.size > MOST_SHOWN ? [`  and ${count(lines.size - MOST_SHOWN)} more`] : []),
  ];
}
