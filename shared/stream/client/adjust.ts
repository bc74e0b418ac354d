/** Adjusting a stream from outside. Each call opens the log, and needs no service to be running. */
import type { AdjustmentSource } from '../../config/adjust.js';
import { parseSettings, type Options } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import type { AdjustResult, EditorContext, Signature } from '../adjustments/editor.js';
import type { AdjustmentEntry, StoredAdjustment } from '../adjustments/trail.js';
import { PublishedRuns } from '../log/published.js';
import { recordKey, type RunRecord } from '../log/records.js';
import { topicsOf } from '../log/topics.js';
import { withLog } from './client.js';

/** Adds adjustments from a list, a table or an edited workbook: all of them or none. A run with them follows. */
export async function adjust(
  source: AdjustmentSource,
  { by, reason, ...options }: Options & Signature = {},
): Promise<AdjustResult> {
  const { readAdjustments } = await import('../../input/adjustments/read-adjustments.js');
  const { makeAdjustments } = await import('../adjustments/editor.js');
  const given = await readAdjustments(source);
  return withTrail(options, async (context, published) => {
    const nodes = new Set<string>();
    await published.visitForecasts(context.run, ({ level, unique_id }) => nodes.add(recordKey(level, unique_id)));
    return makeAdjustments(context, given, (level, id) => nodes.has(recordKey(level, id)), { by, reason });
  });
}

/** Takes adjustments back, by id. They stay in the trail. */
export async function withdraw(
  ids: string | readonly string[],
  { by, reason, ...options }: Options & Signature = {},
): Promise<AdjustResult> {
  const { withdrawAdjustments } = await import('../adjustments/editor.js');
  return withTrail(options, (context) => withdrawAdjustments(context, [...new Set([ids].flat())], { by, reason }));
}

/** Every adjustment that the stream has had, oldest first, with whether it helped. */
export function listAdjustments(options: Options = {}): Promise<AdjustmentEntry[]> {
  return withTrail(options, async ({ trail, run }) => {
    await trail.catchUp(run.adjustmentOffset);
    return trail.list(run);
  });
}

/** Those of the trail that `run` was published with. */
export function adjustmentsIn(run: RunRecord, options: Options): Promise<StoredAdjustment[]> {
  return withTrail(options, async ({ trail }) => {
    await trail.catchUp(run.adjustmentOffset);
    return trail.appliedIn(run);
  });
}

async function withTrail<Result>(
  options: Options,
  work: (context: EditorContext, published: PublishedRuns) => Promise<Result>,
): Promise<Result> {
  const settings = parseSettings(options);
  const topics = topicsOf(settings);
  const { AdjustmentTrail } = await import('../adjustments/trail.js');
  return withLog(settings, false, async (log) => {
    const published = new PublishedRuns(log, topics);
    const run = await published.last();
    if (!run) {
      const problem = `The stream ${settings.name} has published no run, so there is no forecast to adjust`;
      throw new TreecastError('NOT_FOUND', `${problem}. Check --name, or see treecast status.`);
    }
    return work({ log, settings, run, trail: new AdjustmentTrail(log, topics.adjustments) }, published);
  });
}
