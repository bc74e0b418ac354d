import type { RepairFlags } from '../../../shared/stream/repair/repair.js';
import type { CommandDefinition } from '../command.js';
import { addRepairFlags, runRepair } from '../repairs.js';

export const command: CommandDefinition<RepairFlags> = {
  summary: 'open periods that were closed by mistake, and take the origin back',
  examples: ['treecast reopen 2024-06 --reason "the file was partial"'],
  groups: ['Log', 'Stream'],
  declare: (command) =>
    addRepairFlags(command.argument('<period>', 'the first period to open; all later ones open too')),

  async run(invocation) {
    const { reopen } = await import('../../../shared/stream/repair/reopen.js');
    await runRepair(invocation, reopen(invocation.args[0]));
  },
};
