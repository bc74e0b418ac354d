/** What all repairs share: each is worked out from the log, and then written as one transaction. */
import type { Settings } from '../../config/settings.js';
import { hasCode, TreecastError } from '../../core/errors.js';
import type { Log, Outgoing, Writer } from '../log/port.js';
import { encodeRecord } from '../log/records.js';
import { KEYS, type RepairOrder } from '../messages.js';
import { Draft } from './draft.js';
import { REPAIR, type RepairAction, type RepairRecord } from './record.js';
import { viewStream, type StreamView } from './stream-view.js';

const INGEST_PATIENCE_MS = 5000;

export interface RepairFlags {
  /** Say what would be done, and write nothing. */
  readonly dryRun?: boolean | undefined;
  /** For the record. */
  readonly by?: string | undefined;
  readonly reason?: string | undefined;
}

export interface Planned {
  readonly action: RepairAction;
  /** Such as `erase North`. */
  readonly title: string;
  /** The first period to open again, whatever becomes of the cells. */
  readonly reopenFrom?: number;
}

/** Puts its changes into the draft. Throws if there is nothing that it could do. */
export type RepairPlanner = (draft: Draft) => Promise<Planned> | Planned;

export interface RepairResult {
  /** Its number in the record; undefined after a dry run. */
  readonly repair: number | undefined;
  readonly summary: string;
  readonly notes: readonly string[];
}

export async function repair(
  log: Log,
  own: Settings,
  plan: RepairPlanner,
  flags: RepairFlags = {},
): Promise<RepairResult> {
  // Taken first, it fences a repair that is under way, and ends whatever one that was killed left open.
  const writer = flags.dryRun ? undefined : await log.writer(`${own.name}.repair`);
  try {
    const view = await viewStream(log, own, INGEST_PATIENCE_MS);
    checkView(view);
    const draft = new Draft(view);
    const planned = await plan(draft);
    const closed = closedAfter(draft, planned);
    const summary = summaryOf(draft, planned, closed);
    if (!writer) return { repair: undefined, summary, notes: draft.notes };

    const order = { repair: view.repairs.length + 1, cut: view.cut, closed };
    const { by, reason } = flags;
    await write(writer, draft, order, {
      ...order,
      action: planned.action,
      at: new Date().toISOString(),
      by,
      reason,
      summary,
    });
    return { repair: order.repair, summary, notes: draft.notes };
  } finally {
    await writer?.close();
  }
}

function checkView({ unread, lacksTree, topics }: StreamView): void {
  if (lacksTree)
    throw new TreecastError('BAD_SETTING', 'This stream has a tree. Give the repair the same one, as with --config.');
  if (unread === 0) return;
  throw new TreecastError(
    'UNAVAILABLE',
    `Ingest has yet to read ${unread} offsets of ${topics.observations}, which the repair would miss. Nothing was changed. ` +
      'Start it, or have it read them and publish nothing with treecast run ingest --until-idle; then repair again.',
  );
}

/** Periods at the end that lose all their values open again, or they would be forecast from as zeros. */
function closedAfter({ changed, lastKept }: Draft, { reopenFrom }: Planned): RepairOrder['closed'] {
  if (reopenFrom !== undefined) return reopenFrom - 1;
  if (changed.lastLost <= lastKept) return undefined;
  return lastKept === -Infinity ? null : lastKept;
}

function summaryOf(
  { view, changed, sumChange }: Draft,
  { title, reopenFrom }: Planned,
  closed: RepairOrder['closed'],
): string {
  const label = (period: number): string => view.calendar.label(period);
  const shown = (amount: number): string => amount.toLocaleString('en-US', { maximumSignificantDigits: 12 });
  const parts: string[] = [];
  if (changed.cells > 0) {
    const span =
      changed.first === changed.last
        ? `in ${label(changed.first)}`
        : `from ${label(changed.first)} to ${label(changed.last)}`;
    parts.push(
      `${shown(changed.cells)} ${changed.cells === 1 ? 'value' : 'values'} of ${shown(changed.leaves.size)} series, ${span}`,
    );
    parts.push(
      sumChange === 0
        ? 'the total stays'
        : `the total ${sumChange < 0 ? 'falls' : 'rises'} by ${shown(Math.abs(sumChange))}`,
    );
  } else if (reopenFrom === undefined) parts.push('no value changes');
  if (closed === null) parts.push('no value is left, so the last run stays published until new rows close a period');
  else if (closed !== undefined) parts.push(`the periods after ${label(closed)} are open`);
  return `${title}: ${parts.join('; ')}`;
}

async function write(writer: Writer, draft: Draft, order: RepairOrder, record: RepairRecord): Promise<void> {
  const { topics } = draft.view;
  function* records(): Generator<Outgoing> {
    yield* draft.records(order.repair);
    yield { topic: topics.registry, partition: 0, key: REPAIR + order.repair, value: encodeRecord(record) };
    yield { topic: topics.reports, partition: 0, key: KEYS.repair, value: encodeRecord(order) };
  }
  try {
    await writer.commit({ records: records() });
  } catch (cause) {
    if (!hasCode(cause, 'FENCED', 'UNAVAILABLE')) throw cause;
    const advice = 'The repair was made whole or not at all: if treecast status does not list it, give it again.';
    throw new TreecastError(cause.code, `${cause.message} ${advice}`, { cause });
  }
}
