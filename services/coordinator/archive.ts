import type { Outgoing, Written } from '../../shared/stream/log/port.js';
import type { PastRunEntry } from '../../shared/stream/log/records.js';
import { pastRunRecords } from '../../shared/stream/past/past-runs.js';
import type { StreamDefinition } from '../../shared/stream/stream.js';
import type { PreviousRun } from './previous-run.js';

const MB = 2 ** 20;

/** A new run's part in the store of past runs. */
export interface ArchiveStep {
  readonly records: Iterable<Outgoing>;
  /** Once the records are written: what is kept, and the offset before which nothing is needed. */
  settle(written: readonly Written[]): { kept: PastRunEntry[]; needsFrom: number };
}

export function archiveStep(stream: StreamDefinition, previous: PreviousRun | undefined, origin: number): ArchiveStep {
  const { topics, calendar, settings } = stream;
  const leaving = previous && previous.origin < origin ? previous.columns : undefined;
  let bytes = 0;
  function* records(): Generator<Outgoing> {
    for (const record of leaving ? pastRunRecords(topics.origins, leaving) : []) {
      bytes += record.value.length;
      yield record;
    }
  }
  const settle: ArchiveStep['settle'] = (written) => {
    const all = [...(previous?.record.pastRuns ?? [])];
    if (leaving) {
      const { first, end } = written.find(({ topic }) => topic === topics.origins)!;
      const { run, publishedAt, nodes } = leaving.record;
      all.push({ origin: leaving.record.origin, run, publishedAt, nodes, first, end, bytes });
    }
    // A repair can take the origin back.
    const kept = all.filter((entry) => calendar.periodOf(calendar.parse(entry.origin)) < origin);
    let total = kept.reduce((sum, entry) => sum + entry.bytes, 0);
    while (kept.length > settings.pastRuns || total > settings.pastRunsMb * MB) total -= kept.shift()!.bytes;
    return { kept, needsFrom: kept.at(0)?.first ?? all.at(-1)?.end ?? 0 };
  };
  return { records: records(), settle };
}
