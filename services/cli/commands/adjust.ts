import { existsSync } from 'node:fs';
import type { AdjustmentSource } from '../../../shared/config/adjust.js';
import { describeAdjustment } from '../../../shared/core/adjust/adjustment.js';
import { quote, TreecastError } from '../../../shared/core/errors.js';
import type { AdjustmentEntry } from '../../../shared/stream/adjustments/trail.js';
import type { AdjustResult } from '../../../shared/stream/adjustments/editor.js';
import type { Row } from '../../../shared/table/table.js';
import type { CommandDefinition } from '../command.js';
import { count, say } from '../terminal.js';

type Flags = Partial<Record<'level' | 'ds' | 'from' | 'to' | 'value' | 'change' | 'by' | 'reason' | 'out', string>> & {
  readonly withdraw?: string[];
};

const MOST_SHOWN = 20;

export const command: CommandDefinition<Flags> = {
  summary: "change the stream's forecast of a node, withdraw a change, or list them all with whether they helped",
  examples: [
    'treecast adjust North/Oslo --change +10% --from 2024-11 --to 2024-12 --reason "A rival closes"',
    'treecast adjust total --ds 2024-12 --value 52000 --by Kari --reason Budget',
    'treecast adjust plan.xlsx --reason "Sales meeting"',
    'treecast adjust --withdraw 3f9c01ab7e',
    'treecast adjust --out trail.csv',
  ],
  groups: ['Log', 'Stream'],
  declare: (command) =>
    command
      .argument('[node or file]', 'a unique_id; or a table of adjustments, or an edited workbook (default: list them)')
      .option('--level <name>', "the node's level, if several have its id")
      .option('--ds <period>', 'the one period to change (default: all)')
      .option('--from <period>', 'the first period to change')
      .option('--to <period>', 'the last period to change')
      .option('--value <number>', "set each period's forecast to this")
      .option('--change <share or amount>', 'change each by this, such as +10% or -40')
      .option('--by <name>', 'who asks for it (default: your user name)')
      .option('--reason <text>', 'why')
      .option('--withdraw <ids...>', 'take these adjustments back')
      .option('-o, --out <file>', 'where to write the list (default: CSV on standard output)'),

  async run({ args: [subject], flags, settings, options }) {
    const { adjust, listAdjustments, withdraw } = await import('../../../shared/stream/client/adjust.js');
    const { by = process.env.USER ?? process.env.USERNAME, reason, out } = flags;
    // `value` is also a setting, which a shared settings file may have.
    const signed = { ...options, value: undefined, by, reason };
    const source = sourceOf(subject, flags);
    if (flags.withdraw && source) throw new TreecastError('BAD_SETTING', '--withdraw takes ids, and no node or file.');
    if (flags.withdraw) return report('Withdrew', await withdraw(flags.withdraw, signed));
    if (source) return report('Made', await adjust(source, signed));

    const { checkOutput, writeTable } = await import('../../../shared/table/write-table.js');
    const { fromRows } = await import('../../../shared/table/convert.js');
    checkOutput(out, settings);
    const entries = await listAdjustments(options);
    if (entries.length === 0) return say('The stream has had no adjustment.');
    await writeTable([fromRows(entries.map(rowOf))], out, settings);
    const judged = entries.filter(({ outcome }) => outcome);
    const helped = judged.filter(({ outcome }) => outcome!.helped);
    const verdict = judged.length > 0 ? ` Of the ${judged.length} with actuals, ${helped.length} helped.` : '';
    say(`${count(entries.length, 'adjustment')}.${verdict}`);
  },
};

function sourceOf(subject: string | undefined, flags: Flags): AdjustmentSource | undefined {
  const { level, ds, from, to, value, change } = flags;
  const cells = { level, ds, from, to, value, change };
  if (Object.values(cells).some((cell) => cell !== undefined)) return [{ unique_id: subject, ...cells }];
  if (subject === undefined || subject === '-' || existsSync(subject)) return subject;
  throw new TreecastError('BAD_SETTING', `There is no file ${quote(subject)}. For a node, give --value or --change.`);
}

/** The ids go to standard output, for scripts. */
function report(verb: string, { adjustments, notes }: AdjustResult): void {
  for (const { id } of adjustments) console.log(id);
  const shown = adjustments.slice(0, MOST_SHOWN).map((each) => `${verb} ${each.id}: ${describeAdjustment(each)}.`);
  const more = adjustments.length - shown.length;
  say(...notes, ...shown, ...(more > 0 ? [`And ${count(more)} more.`] : []));
}

function rowOf({ id, state, level, unique_id, from, to, value, change, ...entry }: AdjustmentEntry): Row {
  const { by, reason, at, withdrawn, outcome } = entry;
  return {
    id,
    state,
    level,
    unique_id,
    from,
    to,
    value,
    change,
    by,
    reason,
    at,
    withdrawn_by: withdrawn?.by,
    withdrawn_reason: withdrawn?.reason,
    withdrawn_at: withdrawn?.at,
    actual: outcome?.actual,
    error: outcome?.error,
    unadjusted_error: outcome?.unadjustedError,
    helped: outcome && (outcome.helped ? 'yes' : 'no'),
  };
}
