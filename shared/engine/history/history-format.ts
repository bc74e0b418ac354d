/** A history as bytes: a shard's snapshot, and the heart of a saved model. */
import { decodeFrames, encodeFrames, numberedColumns, type Frame, type FrameView } from '../../table/arrow/frames.js';
import type { HistoryContent } from './history.js';

/** A history, with whatever its owner needs beside it as `extra` and in `more` frames. */
export function encodeHistory(
  { leaves, pages, ids }: HistoryContent,
  extra: object,
  more: readonly Frame[] = [],
): Uint8Array {
  const { regressors, ...columns } = pages;
  return encodeFrames({ extra, regressors: regressors.length, hasRevisions: pages.revisions !== undefined }, [
    { rows: leaves.length, columns: { leaves } },
    { rows: pages.owners.length, columns: { ...columns, ...numberedColumns('regressor', regressors) } },
    { rows: ids.periods.length, columns: { ...ids } },
    ...more,
  ]);
}

export function decodeHistory<Extra>(
  bytes: Uint8Array,
  place: string,
): { content: HistoryContent; extra: Extra; more: FrameView[] } {
  const { meta, frames } = decodeFrames<{ extra: Extra; regressors: number; hasRevisions: boolean }>(bytes, place);
  const [leaves, pages, ids, ...more] = frames;
  const content = {
    leaves: leaves.texts('leaves'),
    pages: {
      owners: pages.integers('owners'),
      blocks: pages.numbers('blocks'),
      values: pages.numbers('values'),
      remainders: pages.has('remainders') ? pages.numbers('remainders') : undefined,
      revisions: meta.hasRevisions ? pages.numbers('revisions') : undefined,
      regressors: pages.numbered('regressor', meta.regressors),
    },
    ids: { hashes: ids.integers('hashes'), periods: ids.numbers('periods') },
  };
  return { content, extra: meta.extra, more };
}
