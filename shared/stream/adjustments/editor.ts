/** Makes and withdraws a stream's adjustments, for the command, the library and the gateway alike. */
import { randomBytes, randomUUID } from 'node:crypto';
import type { Settings } from '../../config/settings.js';
import { describeAdjustment, type Adjustment } from '../../core/adjust/adjustment.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { quote, TreecastError } from '../../core/errors.js';
import { onCalendar, periodsOf } from '../../engine/adjust/load-adjustments.js';
import { checkLengths, type PlacedAdjustment } from '../../input/adjustments/rows.js';
import { badInput } from '../../table/reading.js';
import type { Log } from '../log/port.js';
import { encodeRecord, type RunRecord } from '../log/records.js';
import { ensureTopics, topicsOf } from '../log/topics.js';
import type { AdjustmentEntry, AdjustmentTrail, StoredAdjustment, TrailRecord } from './trail.js';

/** Who, and why. For adjustments that do not say so themselves. */
export type Signature = Pick<Adjustment, 'by' | 'reason'>;

export interface AdjustResult {
  /** Those that were made or withdrawn, and are now durable. The next run has them. */
  readonly adjustments: readonly AdjustmentEntry[];
  readonly notes: readonly string[];
}

export interface EditorContext {
  readonly log: Log;
  readonly settings: Settings;
  readonly trail: AdjustmentTrail;
  /** The newest run. */
  readonly run: RunRecord;
}

/** Every process holds the whole trail in memory. */
const MOST_AT_ONCE = 50_000;

/** Writes all of the adjustments, or none if one names no node of the run. `hasNode` says which nodes that has. */
export async function makeAdjustments(
  context: EditorContext,
  given: readonly PlacedAdjustment[],
  hasNode: (level: string, id: string) => boolean,
  signature: Signature,
): Promise<AdjustResult> {
  const { trail, run } = context;
  checkLengths(signature, 'The adjustment');
  if (given.length > MOST_AT_ONCE) {
    const problem = `${given.length} adjustments are more than the ${MOST_AT_ONCE} that can be made at once`;
    throw new TreecastError('BAD_INPUT', `${problem}. Adjust the nodes above them.`);
  }
  await trail.catchUp(run.adjustmentOffset);
  const calendar = createCalendar(run.calendar);
  const origin = calendar.periodOf(calendar.parse(run.origin));
  const known = new Map<string, Adjustment>(trail.list(run).map((entry) => [entry.id, entry]));
  const at = new Date().toISOString();
  const [made, closed, distant]: StoredAdjustment[][] = [[], [], []];
  let repeats = 0;
  for (const placed of given) {
    const { id = randomBytes(5).toString('hex'), ...own } = onCalendar(placed, calendar);
    const earlier = known.get(id);
    if (earlier) {
      if (describeAdjustment(earlier) !== describeAdjustment(own))
        throw badInput(placed.place, `the id ${quote(id)} is taken, by ${describeAdjustment(earlier)}. Leave it out.`);
      repeats++;
      continue;
    }
    const [by, reason] = [own.by ?? signature.by, own.reason ?? signature.reason];
    const adjustment = { id, ...own, level: levelOf(run, placed, hasNode), by, reason, at };
    known.set(id, adjustment);
    const [first, last] = periodsOf(adjustment, calendar);
    (last <= origin ? closed : made).push(adjustment);
    if (first > origin + run.horizon) distant.push(adjustment);
  }
  const tooLate = closed.length > 0 && `Too late, as the forecast begins after ${run.origin}: ${some(closed)}.`;
  if (tooLate && made.length === 0) throw new TreecastError('BAD_INPUT', tooLate);
  await write(
    context,
    made.map((adjustment) => ({ kind: 'made', ...adjustment })),
  );
  const notes = [
    tooLate,
    distant.length > 0 &&
      `Beyond ${calendar.label(origin + run.horizon)}, and kept until it is forecast: ${some(distant)}.`,
    repeats > 0 && `The stream already had ${repeats} of these, by id.`,
    made.length === 0 && 'There is no new adjustment in it, so nothing was changed.',
  ];
  return {
    adjustments: made.map((adjustment) => ({ ...adjustment, state: 'pending' })),
    notes: notes.filter((note) => note !== false),
  };
}

export async function withdrawAdjustments(
  context: EditorContext,
  ids: readonly string[],
  { by, reason }: Signature,
): Promise<AdjustResult> {
  const { trail, run } = context;
  checkLengths({ by, reason }, 'The withdrawal');
  await trail.catchUp(run.adjustmentOffset);
  const known = new Map(trail.list(run).map((entry) => [entry.id, entry]));
  const entries = ids.map((id) => {
    if (known.has(id)) return known.get(id)!;
    throw new TreecastError('NOT_FOUND', `No adjustment has the id ${quote(id)}. treecast adjust lists them.`);
  });
  const withdrawn = { at: new Date().toISOString(), by, reason };
  await write(
    context,
    entries.flatMap((entry) => (entry.withdrawn ? [] : { kind: 'withdrawn', id: entry.id, ...withdrawn })),
  );
  return {
    adjustments: entries.map((entry) => ({ ...entry, state: 'withdrawn', withdrawn: entry.withdrawn ?? withdrawn })),
    notes: entries.flatMap((entry) => (entry.withdrawn ? `${entry.id} was withdrawn before.` : [])),
  };
}

function levelOf(
  run: RunRecord,
  { adjustment: { level, unique_id: id }, place }: PlacedAdjustment,
  hasNode: (level: string, id: string) => boolean,
): string {
  if (level !== undefined && !run.levels.includes(level))
    throw badInput(place, `there is no level ${quote(level)}, only ${run.levels.join(', ')}.`);
  const levels = run.levels.filter((each) => each === (level ?? each) && hasNode(each, id));
  if (levels.length === 1) return levels[0];
  throw badInput(
    place,
    levels.length > 1
      ? `${quote(id)} names a node in the levels ${levels.join(' and ')}. Give its level too.`
      : `no node${level ? ` of ${level}` : ''} has the unique_id ${quote(id)} in run ${run.run}.`,
  );
}

const some = ([first, ...others]: readonly Adjustment[]): string =>
  describeAdjustment(first) + (others.length > 0 ? `, and ${others.length} more` : '');

async function write({ log, settings, trail }: EditorContext, records: readonly TrailRecord[]): Promise<void> {
  if (records.length === 0) return;
  await ensureTopics(log, settings, ['adjustments']);
  const topic = topicsOf(settings).adjustments;
  const batch = randomUUID();
  const writer = await log.writer(`${settings.name}.adjust.${batch}`);
  try {
    // No two of these share a key, so compaction removes none.
    await writer.commit({
      records: records.map((record, at) => ({
        topic,
        partition: 0,
        key: `${batch}/${at}`,
        value: encodeRecord(record),
      })),
    });
  } finally {
    await writer.close();
  }
  await trail.catchUp();
}
