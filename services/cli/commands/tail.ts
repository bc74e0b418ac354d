import { once } from 'node:events';
import { InvalidArgumentError, Option } from 'commander';
import type { CommandDefinition } from '../command.js';
import { describeRun } from '../describe-run.js';
import { stopSignal } from '../signals.js';
import { say } from '../terminal.js';

interface Flags {
  readonly from: 'latest' | 'next' | 'earliest';
  readonly count?: number;
}

const TOPICS = ['forecasts', 'runs', 'rejected', 'alerts'] as const;

export const command: CommandDefinition<Flags> = {
  summary: 'follow the stream, printing JSON lines: whole runs of forecasts, or runs, rejects or alerts',
  examples: ['treecast tail', 'treecast tail runs --from next --count 1', 'treecast tail rejected --from earliest'],
  groups: ['Log', 'Stream'],
  declare: (command) =>
    command
      .addArgument(command.createArgument('[topic]', 'what to follow').choices(TOPICS).default('forecasts'))
      .addOption(
        new Option('--from <start>', 'where to begin').choices(['latest', 'next', 'earliest']).default('latest'),
      )
      .option('-n, --count <number>', 'exit after this many runs or records', (text) => {
        if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number, 1 or more.');
        return Number(text);
      }),

  async run({ args: [topic = 'forecasts'], flags: { from, count = Infinity }, settings, options }) {
    const { subscribe, withLog } = await import('../../../shared/stream/client/client.js');
    const signal = stopSignal();
    let printed = 0;
    if (topic === 'forecasts') {
      for await (const run of subscribe({ ...options, from, signal, onWarning: say })) {
        for (const record of run.forecasts) await print(JSON.stringify(record));
        say(describeRun(run));
        if (++printed >= count) return;
      }
      return;
    }
    const { follow } = await import('../../../shared/stream/log/follow.js');
    const { textOf } = await import('../../../shared/table/text/text-of.js');
    const { topicsOf } = await import('../../../shared/stream/log/topics.js');
    const name = topicsOf(settings)[topic as (typeof TOPICS)[number]];
    await withLog(settings, true, async (log) => {
      for await (const { value } of follow(log, name, { from, signal, logger: { warn: say } })) {
        if (value) await print(textOf(value));
        if (++printed >= count) return;
      }
    });
  },
};

async function print(line: string): Promise<void> {
  if (!process.stdout.write(`${line}\n`)) await once(process.stdout, 'drain');
}
