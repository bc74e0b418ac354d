import type { Options } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { decodeArrow } from '../../table/arrow/arrow.js';
import { sourceName } from '../../table/read-table.js';
import type { Data } from '../../table/table-result.js';
import type { Table } from '../../table/table.js';
import { readForStream } from '../client/read-for-stream.js';
import { digestOf, rowSumsOf, sendingsOf } from '../client/sendings.js';
import { scanAll } from '../log/scan.js';
import { unlessBad } from '../rows/fields.js';
import type { InputRange } from './record.js';
import type { RepairPlanner } from './repair.js';
import type { StreamView } from './stream-view.js';
import { takeBack } from './take-back.js';
import { refuseUnderUpsert } from './upsert.js';

const refuse = (message: string): TreecastError => new TreecastError('BAD_INPUT', message);

/** Takes back the latest sending of a file. `options` say how to read it, as they did for `send`. */
export const retractFile =
  (data: Data, options: Options): RepairPlanner =>
  async (draft) => {
    refuseUnderUpsert(draft.view, 'retract');
    const { log, topics } = draft.view;
    const name = typeof data === 'string' ? sourceName(data) : 'a table';
    const { table } = await readForStream(log, data, options);
    const sendings = await sendingsOf(log, topics, table, digestOf(table));
    if (sendings.length === 0) {
      throw refuse(
        `The rows of ${name} have not been sent to this stream, or have been retracted already. Give the file as it was sent, or use --first and --end.`,
      );
    }
    const { key, at, first, end = 0, recordPrefix } = sendings.at(-1)!;
    const range =
      first === undefined ? await findRecords(draft.view, table) : { partition: 0, first, end, recordPrefix };
    const [{ start }] = await log.extents(topics.observations);
    await takeBack(draft, { range, table: range.first < start ? table : undefined });
    if (sendings.length > 1)
      draft.notes.push(`These rows were also sent at ${sendings.at(-2)!.at}. Retract again to take that back too.`);
    return { title: `retract ${name}, sent at ${at}`, action: { kind: 'retract', range, sending: key } };
  };

/** Takes back the rows of some records, whoever wrote them. */
export const retractOffsets =
  (range: InputRange): RepairPlanner =>
  async (draft) => {
    refuseUnderUpsert(draft.view, 'retract');
    const { log, topics } = draft.view;
    const { partition, first, end } = range;
    const place = `${topics.observations} partition ${partition}`;
    const extent = (await log.extents(topics.observations)).at(partition);
    if (!extent) throw refuse(`There is no ${place}.`);
    if (first >= end) throw refuse('--end is the offset after the last record, so it must be greater than --first.');
    if (first < extent.start || end > extent.end)
      throw refuse(
        `${place} holds the offsets from ${extent.start} up to ${extent.end}. For rows that came before, use treecast erase.`,
      );
    await takeBack(draft, { range });
    return {
      title: `retract offsets ${first} up to ${end} of partition ${partition}`,
      action: { kind: 'retract', range },
    };
  };

/**
 * The first release did not store where a file went. Its records are the last stretch whose rows add up to its digest; if
 * there is none, they have been deleted, and lay before all others.
 */
async function findRecords({ log, topics }: StreamView, table: Table): Promise<InputRange> {
  const wanted = rowSumsOf(table);
  const offsetsByTotal = new Map<string, number>();
  let total = wanted.map(() => 0);
  let range = { partition: 0, first: -1, end: -1 };
  for await (const records of scanAll(log, { topic: topics.observations, partition: 0 })) {
    for (const { offset, key, value } of records) {
      const part = key === null && value?.[0] === 0xff && unlessBad(() => decodeArrow(value));
      if (!part) continue;
      offsetsByTotal.set(total.join(), offset);
      total = rowSumsOf(part).map((sum, at) => (total[at] + sum) >>> 0);
      const first = offsetsByTotal.get(total.map((sum, at) => (sum - wanted[at]) >>> 0).join());
      if (first !== undefined) range = { partition: 0, first, end: offset + 1 };
    }
  }
  return range;
}
