import { unsearchedNotes } from '../../../shared/config/backtest.js';
import { TreecastError } from '../../../shared/core/errors.js';
import type { CommandDefinition } from '../command.js';
import { ROLES, type RoleName } from '../../role-names.js';
import { stopSignal } from '../signals.js';
import { say } from '../terminal.js';

export const command: CommandDefinition<{ untilIdle?: boolean }> = {
  summary: 'run the stream: every role in one process, or the roles named',
  examples: [
    'treecast run --levels "State/Region * Purpose" --frequency quarter',
    'treecast run --config treecast.yaml --until-idle',
    'treecast run worker --config treecast.yaml --brokers kafka-1:9092,kafka-2:9092',
    'TREECAST_TOKEN_FILE=token.txt treecast run gateway --brokers kafka-1:9092 --host 0.0.0.0',
  ],
  groups: [
    'Hierarchy',
    'Data',
    'Feed',
    'Series',
    'Forecast',
    'Model',
    'Reconciliation',
    'Adjustment',
    'Log',
    'Stream',
    'Topics',
    'Service',
    'HTTP',
  ],
  declare: (command) =>
    command
      .addArgument(command.createArgument('[roles...]', 'the roles to run (default: all)').choices(ROLES))
      .option('--until-idle', 'work off the log, publish, and exit; without the gateway'),

  async run({ args, flags, settings }) {
    say(...unsearchedNotes(settings));
    const untilIdle = flags.untilIdle === true;
    if (untilIdle && args.includes('gateway')) {
      throw new TreecastError(
        'BAD_SETTING',
        'The gateway serves until it is stopped. Leave it out, or drop --until-idle.',
      );
    }
    const roles = args.length > 0 ? (args as RoleName[]) : ROLES.filter((role) => !untilIdle || role !== 'gateway');
    const signal = stopSignal();
    const { runRoles } = await import('../../roles.js');
    await runRoles(new Set(roles), settings, { untilIdle, signal });
  },
};
