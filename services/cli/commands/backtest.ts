import type { CommandDefinition } from '../command.js';
import { addGridFlags, addScoreFlags, describeFolds, describeLevels, withGridFlags } from '../scores.js';
import type { GridFlags, ScoreFlags } from '../scores.js';
import { count, progressBar, say } from '../terminal.js';

export const command: CommandDefinition<ScoreFlags & GridFlags & { forecasts?: string }> = {
  summary: 'forecast from past origins, and score the forecasts at every level',
  examples: [
    'treecast backtest sales.csv --levels "State/Region * Purpose" --horizon 8',
    'treecast backtest sales.csv --levels Store --models ets,theta --reconcilers none,bottom_up,mint_shrink',
    'treecast backtest load.csv --folds 12 --fold-window sliding --min-train 2000 --by horizon --metrics mape,coverage',
  ],
  groups: ['Backtest', 'Score', 'Hierarchy', 'Data', 'Feed', 'Series', 'Forecast', 'Model', 'Reconciliation'],
  declare: (command) =>
    addGridFlags(addScoreFlags(command))
      .argument('<data>', 'bottom-level observations: a file, or - for standard input')
      .option('--forecasts <file>', "also write every fold's forecasts, beside their actuals"),

  async run({ data, flags, settings, options }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { backtest } = await import('../../../shared/api/backtest/backtest.js');
    const { out, by, forecasts } = flags;
    checkOutput(out, settings);
    if (forecasts !== undefined) checkOutput(forecasts, settings);
    const bar = progressBar('Backtesting');
    const controls = { onProgress: bar.update, keepForecasts: forecasts !== undefined };
    const result = await backtest(data, { ...withGridFlags(options, settings, flags), ...controls }).finally(bar.clear);

    await writeTable([result.by(by).table], out, settings);
    if (result.forecasts) await writeTable([result.forecasts.table], forecasts, settings);
    const { testHorizon, selectBy } = result.summary;
    say(
      ...result.notes,
      `Backtested ${describeFolds(result.summary)}`,
      ...(testHorizon > 0 ? [`Held back the last ${count(testHorizon, 'period')}.`] : []),
      ...describeLevels(result, selectBy),
      ...[out, forecasts].flatMap((path) => (path === undefined ? [] : `Wrote ${path}.`)),
    );
  },
};
