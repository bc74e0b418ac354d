import { InvalidArgumentError } from 'commander';
import { TreecastError } from '../../../shared/core/errors.js';
import type { InputRange } from '../../../shared/stream/repair/record.js';
import type { RepairFlags } from '../../../shared/stream/repair/repair.js';
import type { CommandDefinition } from '../command.js';
import { addRepairFlags, runRepair } from '../repairs.js';

function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

export const command: CommandDefinition<RepairFlags & Partial<InputRange>> = {
  summary: 'take back a file that was sent, or a range of input records',
  examples: ['treecast retract wrong.csv --dry-run', 'treecast retract --partition 2 --first 4100 --end 4250'],
  groups: ['Data', 'Log', 'Stream'],
  declare: (command) =>
    addRepairFlags(
      command
        .argument('[data]', 'the file, with the rows that were sent')
        .option('--first <offset>', 'the offset of the first record in the observations', wholeNumber)
        .option('--end <offset>', 'the offset after the last', wholeNumber)
        .option('--partition <number>', 'their partition (default: 0, where files and posts go)', wholeNumber),
    ),

  async run(invocation) {
    const { retractFile, retractOffsets } = await import('../../../shared/stream/repair/retract.js');
    const {
      args,
      flags: { partition, first, end },
      options,
    } = invocation;
    if (args.length > 0 && (partition ?? first ?? end) === undefined)
      return runRepair(invocation, retractFile(invocation.data, options));
    if (args.length === 0 && first !== undefined && end !== undefined)
      return runRepair(invocation, retractOffsets({ partition: partition ?? 0, first, end }));
    throw new TreecastError('BAD_SETTING', 'Give either a file, or both --first and --end.');
  },
};
