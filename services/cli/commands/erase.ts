import type { ErasedPeriods } from '../../../shared/stream/repair/erase.js';
import type { RepairFlags } from '../../../shared/stream/repair/repair.js';
import type { CommandDefinition } from '../command.js';
import { addRepairFlags, runRepair } from '../repairs.js';

export const command: CommandDefinition<RepairFlags & ErasedPeriods> = {
  summary: "take series, or some of their periods, out of the stream's history",
  examples: [
    'treecast erase North/Oslo --dry-run',
    'treecast erase store=Oslo,item=tea --from 2024-03 --to 2024-04',
    'treecast erase total --to 1999',
  ],
  groups: ['Log', 'Stream'],
  declare: (command) =>
    addRepairFlags(
      command
        .argument('<series>', "a node's unique_id, or key=value joined by commas")
        .option('--from <period>', 'the first period to erase')
        .option('--to <period>', 'the last period to erase'),
    ),

  async run(invocation) {
    const { erase } = await import('../../../shared/stream/repair/erase.js');
    await runRepair(invocation, erase(invocation.args[0], invocation.flags));
  },
};
