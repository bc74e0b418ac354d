/** What the commands that repair a stream share. */
import type { Command } from 'commander';
import type { RepairFlags, RepairPlanner } from '../../shared/stream/repair/repair.js';
import type { Invocation } from './command.js';
import { say } from './terminal.js';

export const addRepairFlags = (command: Command): Command =>
  command
    .option('--dry-run', 'say what would change, and change nothing')
    .option('--by <name>', 'who made the repair, for the record that status shows (default: your login)')
    .option('--reason <text>', 'why, for the same record');

export async function runRepair({ flags, settings }: Invocation<RepairFlags>, plan: RepairPlanner): Promise<void> {
  const { withLog } = await import('../../shared/stream/client/client.js');
  const { repair } = await import('../../shared/stream/repair/repair.js');
  const { dryRun, reason, by = process.env.USER ?? process.env.USERNAME } = flags;
  const done = await withLog(settings, false, (log) => repair(log, settings, plan, { dryRun, by, reason }));
  say(
    done.repair === undefined ? `Would ${done.summary}.` : `Repair ${done.repair}, ${done.summary}.`,
    ...done.notes,
    done.repair === undefined
      ? 'Nothing was changed.'
      : 'The running stream, or treecast run --until-idle, now revises the run.',
  );
}
