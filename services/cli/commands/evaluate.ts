import { TreecastError } from '../../../shared/core/errors.js';
import type { CommandDefinition } from '../command.js';
import { addScoreFlags, describeLevels, type ScoreFlags } from '../scores.js';
import { say } from '../terminal.js';

export const command: CommandDefinition<ScoreFlags> = {
  summary: 'score forecasts from any tool against actuals, at every level',
  examples: [
    'treecast evaluate forecasts.csv sales.csv --levels "State/Region * Purpose" --benchmark base',
    'treecast evaluate cross-validation.csv --metrics mae,wape,coverage --by horizon',
  ],
  groups: ['Score', 'Hierarchy', 'Data', 'Feed', 'Series'],
  declare: (command) =>
    addScoreFlags(command)
      .argument(
        '<forecasts>',
        "unique_id, ds and a column a model, with cutoff and y if at hand; or Treecast's forecasts",
      )
      .argument('[data]', 'observations: the history that scales errors, and the actuals if the forecasts have no y'),

  async run({ args: [forecasts], data, flags: { out, by }, settings, options }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { evaluate } = await import('../../../shared/api/backtest/evaluate.js');
    checkOutput(out, settings);
    if (forecasts === '-' && data === '-') {
      throw new TreecastError('BAD_SETTING', 'Only one of the two tables can come from standard input.');
    }
    const result = await evaluate(forecasts, { ...options, data });
    await writeTable([result.by(by).table], out, settings);
    const metric = result.columnNames[result.columnNames.indexOf('points') + 1];
    say(...result.notes, ...describeLevels(result, metric), ...(out === undefined ? [] : [`Wrote ${out}.`]));
  },
};
