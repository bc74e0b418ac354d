import type { CommandDefinition } from '../command.js';
import { stopSignal } from '../signals.js';
import { say } from '../terminal.js';

export const command: CommandDefinition = {
  summary: 'forecast a file and serve the dashboard on it, with past origins from a backtest; adjustments are kept',
  examples: [
    'treecast serve sales.csv --levels Store/Dept --horizon 13',
    'treecast serve week-47.xlsx --config treecast.yaml --name plan --past-runs 4',
  ],
  groups: ['Hierarchy', 'Data', 'Series', 'Forecast', 'Model', 'Reconciliation', 'Adjustment', 'HTTP'],
  declare: (command) => command.argument('<data...>', 'bottom-level observations: files or folders'),

  async run({ args, settings, options }) {
    const { serveFile } = await import('../../serve.js');
    const quiet = { ...settings, logLevel: options.logLevel === undefined ? 'warn' : settings.logLevel } as const;
    await serveFile(args, quiet, {
      name: options.name,
      signal: stopSignal(),
      say,
      onStarted: (url, name) =>
        say(
          `Adjustments and past runs are kept in ${settings.dataDir}; other commands reach them with --name ${name}.`,
          `The dashboard is at ${url}/`,
        ),
    });
  },
};
