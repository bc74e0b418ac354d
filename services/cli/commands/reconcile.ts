import { resolve } from 'node:path';
import { TreecastError } from '../../../shared/core/errors.js';
import type { ModelDiagnostics } from '../../../shared/api/reconcile/one-model.js';
import type { CommandDefinition } from '../command.js';
import { count, say } from '../terminal.js';

interface Flags {
  readonly summing?: string;
  readonly fitted?: string;
  readonly observed?: string;
  readonly mse?: string;
  readonly columns?: string;
  readonly inverse?: string;
  readonly out?: string;
  readonly fittedOut?: string;
  readonly diagnosticsOut?: string;
}

/** A long backtest would otherwise fill the screen. */
const MOST_SUMMARIES = 6;

export const command: CommandDefinition<Flags> = {
  summary: 'make base forecasts from any tool add up',
  examples: [
    'treecast reconcile base.csv --fitted fitted.csv --summing S.csv --out reconciled.csv',
    'treecast reconcile base.csv --levels "State/Region * Purpose" --reconcile wls_struct --non-negative exact',
    'treecast reconcile base.csv --tree org.csv --mse mse.csv --pins "[{id: total, ds: 2025-01-01, value: 1200}]"',
  ],
  groups: ['Reconciliation', 'Hierarchy', 'Data'],
  declare(command) {
    command
      .argument(
        '<base>',
        'base forecasts from statsforecast, Prophet, fable or Treecast, or a wide table; - is standard input',
      )
      .option('--summing <file>', 'instead of levels or tree: unique_id, then a column of 0 and 1 for each leaf')
      .option('--fitted <file>', "actuals (y) beside each model's fitted values or backtest forecasts")
      .option('--observed <file>', 'actuals, if fitted has none or only top-down proportions are needed')
      .option('--mse <file>', "instead of fitted: each node's mean squared error")
      .option('--columns <names>', 'the models to reconcile, joined by commas (default: every column of numbers)')
      .option('--inverse <transform>', 'undo log, log1p, sqrt or box_cox:<lambda> in all the tables first')
      .option('-o, --out <file>', 'where the result goes; its extension gives the format (default: standard output)')
      .option('--fitted-out <file>', 'also write the fitted values, reconciled')
      .option('--diagnostics-out <file>', 'also write the diagnostics, a row for each model, cutoff and level');
  },
  async run({ args, flags, settings, options }) {
    const [{ reconcile }, { checkOutput, writeTable }, { diagnosticsTable }] = await Promise.all([
      import('../../../shared/api/reconcile/reconcile.js'),
      import('../../../shared/table/write-table.js'),
      import('../../../shared/api/reconcile/diagnostics-table.js'),
    ]);
    const { summing, fitted, observed, mse, inverse, columns, out, fittedOut, diagnosticsOut } = flags;
    const { formulaGuard } = settings;
    const places = [out ?? '-', fittedOut, diagnosticsOut].flatMap((file) => (file === undefined ? [] : resolve(file)));
    if (new Set(places).size < places.length) {
      throw new TreecastError(
        'BAD_SETTING',
        '--out, --fitted-out and --diagnostics-out must each name a place of its own.',
      );
    }
    checkOutput(out, settings);
    for (const file of [fittedOut, diagnosticsOut]) if (file !== undefined) checkOutput(file, {});

    const inSample = fittedOut !== undefined;
    const result = await reconcile(args[0], { ...options, summing, fitted, observed, mse, inverse, columns, inSample });
    await writeTable([result.table], out, settings);
    if (result.fitted) await writeTable([result.fitted.table], fittedOut, { formulaGuard });
    if (diagnosticsOut !== undefined)
      await writeTable([diagnosticsTable(result.diagnostics)], diagnosticsOut, { formulaGuard });

    const { diagnostics, notes } = result;
    for (const note of notes) say(note);
    for (const entry of diagnostics.slice(0, MOST_SUMMARIES)) say(...summaryOf(entry));
    if (diagnostics.length > MOST_SUMMARIES)
      say(`And ${count(diagnostics.length - MOST_SUMMARIES)} more: --diagnostics-out has them all.`);
    for (const warning of new Set(diagnostics.flatMap(({ warnings }) => warnings))) say(`warning: ${warning}`);
  },
};

function summaryOf(entry: ModelDiagnostics): string[] {
  const { model, cutoff, method, lambda, incoherence, negatives, nonNegative, flooredVariances, shortSeries } = entry;
  const figure = (value: number): string => String(Number(value.toPrecision(3)));
  const moved = entry.adjustment.map(
    ({ level, percent }) => `${level} ${percent === null ? '-' : `${figure(percent)}%`}`,
  );
  const lines = [
    `${model}${cutoff ? ` at ${cutoff}` : ''}: ${count(entry.nodes, 'node')} × ${count(entry.periods, 'period')} by ${method}${lambda === undefined ? '' : ` (λ ${figure(lambda)})`}`,
    `  largest gap    ${figure(incoherence.before)} before, ${figure(incoherence.after)} after`,
    `  adjustment     ${moved.join(', ')}`,
  ];
  if (negatives.before + negatives.after > 0 || nonNegative) {
    lines.push(
      `  below zero     ${count(negatives.before)} before, ${count(negatives.after)} after${nonNegative ? ` (${nonNegative.status})` : ''}`,
    );
  }
  if (flooredVariances)
    lines.push(`  floored        ${count(flooredVariances, 'variance')}, of errors that do not vary`);
  if (shortSeries) lines.push(`  cautious       ${count(shortSeries, 'weight')}, of series with few residuals`);
  return lines;
}
