/** A history as bytes: a shard's snapshot, and the heart of a saved model. */
import { decodeFrames, encodeFrames, numberedColumns } from '../../table/arrow/frames.js';
import type { HistoryContent } from './history.js';

/** A history, with whatever its owner needs beside it as `extra`. */
export function encodeHistory({ leaves, pages, ids }: HistoryContent, extra: object): Uint8Array {
  const { regressors, ...columns } = pages;
  return encodeFrames({ extra, regressors: regressors.length, hasRevisions: pages.revisions !== undefined }, [
    { rows: leaves.length, columns: { leaves } },
    { rows: pages.owners.length, columns: { ...columns, ...numberedColumns('regressor', regressors) } },
    { rows: ids.periods.length, columns: { ...ids } },
  ]);
}

export function decodeHistory<Extra>(bytes: Uint8Array, place: string): { content: HistoryContent; extra: Extra } {
  const { meta, frames } = decodeFrames<{ extra: Extra; regressors: number; hasRevisions: boolean }>(bytes, place);
  const [leaves, pages, ids] = frames;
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
  return { content, extra: meta.extra };
}
