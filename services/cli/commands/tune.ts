import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { TuneResult } from '../../../shared/api/backtest/tune.js';
import { messageOf, TreecastError } from '../../../shared/core/errors.js';
import type { CommandDefinition } from '../command.js';
import { addGridFlags, describeFolds, describeLevels, figure, withGridFlags, type GridFlags } from '../scores.js';
import { count, progressBar, say } from '../terminal.js';

type Outputs = Partial<Record<'out' | 'winner' | 'forecasts', string>>;

export const command: CommandDefinition<Outputs & GridFlags> = {
  summary: 'search a grid of settings by backtests, and write the best as a settings file',
  examples: [
    'treecast tune sales.csv --levels "State/Region * Purpose" --out summary.csv --winner treecast.yaml',
    'treecast tune sales.csv --levels Store --models ets,theta,arima --select-per level --winner treecast.yaml',
    'treecast tune views.csv --config examples/grid-search.yaml --budget 3 --forecasts forecasts.csv',
  ],
  groups: ['Backtest', 'Score', 'Search', 'Hierarchy', 'Data', 'Feed', 'Series', 'Forecast', 'Model', 'Reconciliation'],
  declare: (command) =>
    addGridFlags(command)
      .argument('<data>', 'bottom-level observations: a file, or - for standard input')
      .option('-o, --out <file>', 'where to write the summary, a row a candidate (default: CSV on standard output)')
      .option('--winner <file>', "write the winner's settings, for forecast and run to take as --config")
      .option('--forecasts <file>', "write the winner's forecasts from all the data"),

  async run({ data, flags, settings, options }) {
    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { tune } = await import('../../../shared/api/backtest/tune.js');
    const { out, winner, forecasts } = flags;
    checkOutput(out, settings);
    if (forecasts !== undefined) checkOutput(forecasts, settings);
    if (winner !== undefined) checkWinner(winner);
    const bar = progressBar('Searching');
    const result = await tune(data, { ...withGridFlags(options, settings, flags), onProgress: bar.update }).finally(
      bar.clear,
    );

    await writeTable([result.table], out, settings);
    if (winner !== undefined) {
      await writeFile(winner, await result.toYaml()).catch((cause: unknown) => {
        throw new TreecastError('STORAGE', `Cannot write ${winner}: ${messageOf(cause)}.`, { cause });
      });
    }
    const wroteForecasts = forecasts !== undefined && result.forecast !== undefined;
    if (wroteForecasts) await writeTable([result.forecast.table], forecasts, settings);
    say(
      ...result.notes,
      ...describe(result),
      ...[out, winner, wroteForecasts ? forecasts : undefined].flatMap((path) => (path ? `Wrote ${path}.` : [])),
      ...(winner === undefined ? ['To keep its settings for forecast and run, add --winner treecast.yaml.'] : []),
    );
    if (forecasts !== undefined && !wroteForecasts) {
      throw new TreecastError('BAD_INPUT', `${forecasts} was not written, as the winner made no forecast. See above.`);
    }
  },
};

function checkWinner(path: string): void {
  try {
    if (path === '' || statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it names no file');
    accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
  } catch (cause) {
    throw new TreecastError('BAD_SETTING', `Cannot write ${path}: ${messageOf(cause).split(',')[0]}.`, { cause });
  }
}

function describe({ summary, winner, scores, test }: TuneResult): string[] {
  const { selectBy, testHorizon, failed, pruned } = summary;
  const tested = test
    ? `, and ${figure(winner.testScore)} on the last ${count(testHorizon, 'period')}, which no fold saw`
    : '';
  return [
    `Searched ${describeFolds(summary)}`,
    ...(failed + pruned > 0 ? [`Of the candidates, ${count(failed)} failed and ${count(pruned)} were pruned.`] : []),
    ...describeLevels(scores, selectBy),
    `Winner: ${winner.label}. Its ${selectBy} is ${figure(winner.foldScore)} in the folds${tested}.`,
  ];
}
