import type { CommandDefinition } from '../command.js';
import { addSceneFlags, ownFlags, writeDocument } from '../documents.js';

export const command: CommandDefinition<{ out?: string }> = {
  summary: 'write one HTML page, which works offline, with forecasts, their accuracy and search results',
  examples: [
    'treecast report sales.csv --levels "State/Region * Purpose" --horizon 8 -o report.html',
    'treecast report sales.csv --config winner.yaml --search search.csv -o report.html',
    'treecast report sales.csv --forecasts forecasts.csv --backtest scores.csv -o report.html',
  ],
  groups: ['Hierarchy', 'Data', 'Feed', 'Series', 'Forecast', 'Model', 'Reconciliation', 'Backtest', 'Score'],
  declare: (command) =>
    addSceneFlags(command, 'page')
      .option(
        '--backtest <file>',
        'scores by level, from treecast backtest (default: forecasts made here are backtested)',
      )
      .option('--no-backtest', 'leave accuracy out, which saves most of the time')
      .option('--search <file>', 'the summary that treecast tune wrote'),

  async run({ data: given, flags, options }) {
    const { report, reportFields } = await import('../../../shared/render/report/report.js');
    await writeDocument({ data: given, out: flags.out, format: 'html' }, (data, onProgress) =>
      report(data, { ...options, ...ownFlags(flags, reportFields), onProgress }),
    );
  },
};
