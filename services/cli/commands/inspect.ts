import { InvalidArgumentError, Option } from 'commander';
import type { SampleOptions } from '../../../shared/stream/inspect/sample.js';
import type { CommandDefinition } from '../command.js';

interface Flags extends SampleOptions {
  readonly json?: boolean;
  readonly output?: string;
}

export const command: CommandDefinition<Flags> = {
  summary: 'show the rows that a sample of a topic would give, and propose settings if there are none',
  examples: [
    'treecast inspect orders --brokers localhost:9092 -o treecast.yaml',
    'treecast inspect -c treecast.yaml --from earliest',
  ],
  groups: ['Feed', 'Hierarchy', 'Series', 'Log', 'Stream', 'Topics'],
  declare: (command) =>
    command
      .argument('[topic]', "the topic to read (default: the stream's observations)")
      .addOption(new Option('--from <end>', 'which records to read').choices(['latest', 'earliest']).default('latest'))
      .option('-n, --count <number>', 'about how many records to read', parseCount, 200)
      .option('-o, --output <file>', 'write the proposed settings to this new YAML file')
      .option('--json', 'print one JSON object'),

  async run({ args: [topic], flags, settings, options }) {
    const { withLog } = await import('../../../shared/stream/client/client.js');
    const { inspect } = await import('../../../shared/stream/inspect/inspect.js');
    const { describeInspection, saveProposal } = await import('../describe-inspection.js');
    const found = await withLog(settings, false, (log) => inspect(log, options, topic, flags));
    console.log(flags.json ? JSON.stringify(found) : describeInspection(found));
    if (flags.output !== undefined) await saveProposal(found, flags.output);
  },
};

function parseCount(text: string): number {
  if (!/^[1-9]\d{0,4}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1 to 99999.');
  return Number(text);
}
