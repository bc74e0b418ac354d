import type { SendFlags } from '../../../shared/stream/client/send.js';
import type { CommandDefinition } from '../command.js';
import { count, say } from '../terminal.js';

export const command: CommandDefinition<SendFlags> = {
  summary: 'send a file of observations to the stream, whole or not at all',
  examples: ['treecast send history.csv --close', 'treecast send today.parquet --brokers localhost:9092 --name sales'],
  groups: ['Data', 'Log', 'Stream'],
  declare: (command) =>
    command
      .argument('<data>', 'bottom-level observations: a file, or - for standard input')
      .option('--close', 'declare the last period with a value complete, so that it is forecast from')
      .option('--force', 'send the same rows again: under duplicates: sum they then count twice')
      .option('--allow-rejects', 'send it even if the stream will reject some of its rows'),

  async run({ data, flags: { close, force, allowRejects }, options }) {
    const { send } = await import('../../../shared/stream/client/client.js');
    const { rows, alreadySentAt, closed, notes } = await send(data, { ...options, close, force, allowRejects });
    say(
      ...notes,
      alreadySentAt === undefined
        ? `Sent ${count(rows, 'row')}.`
        : `These rows were already sent at ${alreadySentAt}, so they were not sent again. To have them read afresh, take them back first with treecast retract.`,
      closed === undefined
        ? 'A period stays open until later rows come, or --close declares it complete.'
        : `Closed the period of ${closed}.`,
    );
  },
};
