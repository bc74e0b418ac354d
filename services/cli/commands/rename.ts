import type { RepairFlags } from '../../../shared/stream/repair/repair.js';
import type { CommandDefinition } from '../command.js';
import { addRepairFlags, runRepair } from '../repairs.js';

export const command: CommandDefinition<RepairFlags> = {
  summary: 'give series other keys, with their history',
  examples: [
    'treecast rename North/Oslo South/Oslo',
    'treecast rename item=tee item=tea --dry-run',
    'treecast rename store=Oslo region=South',
  ],
  groups: ['Log', 'Stream'],
  declare: (command) =>
    addRepairFlags(
      command
        .argument('<series>', "a node's unique_id, or key=value joined by commas")
        .argument('<name>', 'the keys that they get, in the same way'),
    ),

  async run(invocation) {
    const { rename } = await import('../../../shared/stream/repair/rename.js');
    const [series, name] = invocation.args;
    await runRepair(invocation, rename(series, name));
  },
};
