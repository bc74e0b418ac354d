/** What a topic holds, and what the stream would make of it. Nothing is committed or written. */
import { FEED_SETTINGS, inputsOf } from '../../config/feed.js';
import { parseSettings, type Options, type Settings } from '../../config/settings.js';
import { createCalendar } from '../../core/calendar/create-calendar.js';
import { calendarSpecOf } from '../../core/calendar/frequency.js';
import { quote, TreecastError } from '../../core/errors.js';
import { splitId } from '../../core/hierarchy/node-id.js';
import { loadStructure } from '../../input/load-structure.js';
import type { Row } from '../../table/table.js';
import { Feed } from '../feed/feed.js';
import type { Log, LogRecord } from '../log/port.js';
import { partitionCount, topicsOf } from '../log/topics.js';
import type { RoutedRows } from '../payloads.js';
import { Rejections } from '../rejections.js';
import { fieldsOf, type RowRules } from '../rows/fields.js';
import { RowBatch } from '../rows/row-batch.js';
import { RowReader } from '../rows/row-reader.js';
import { decodersFor } from '../schemas/decoders.js';
import { propose, type Proposal } from './propose.js';
import { sampleOf, type SampleOptions } from './sample.js';
import { surveyOf } from './survey.js';

/** Any of these shows that the user has said how to read the topic. */
const READING_SETTINGS = [...FEED_SETTINGS, 'levels', 'tree', 'time', 'value'] as const;
const MOST_ROWS_A_PARTITION = 1000;

/** What some settings make of the sample. */
export interface Trial {
  readonly accepted: number;
  readonly filtered: number;
  readonly rejected: number;
  /** Events that delete a row, or change it to one that is filtered out. */
  readonly removals: number;
  /** The first of the accepted, each with its `partition` and `offset`. */
  readonly rows: readonly Row[];
  readonly rejections: readonly { partition: number; offset: number; rows: number; reason: string }[];
}

export interface Inspection extends Trial {
  readonly topic: string;
  readonly records: number;
  readonly formats: Readonly<Record<string, number>>;
  readonly fields: readonly { path: string; examples: string[] }[];
  /** If no settings were given, or they accept no row. Only in the first case are the rows those of the proposal. */
  readonly proposal: (Proposal & { readonly isTried: boolean }) | null;
}

export async function inspect(
  log: Log,
  options: Options,
  given: string | undefined,
  sampling: SampleOptions,
): Promise<Inspection> {
  const settings = parseSettings(options);
  const topics = topicsOf(settings);
  const topic = given ?? topics.observations;
  if ((await partitionCount(log, topic)) === undefined)
    throw new TreecastError(
      'NOT_FOUND',
      `There is no topic ${topic} at ${log.location}. Give its name: treecast inspect TOPIC.`,
    );
  const sample = await sampleOf(log, topic, sampling);
  const records = sample.flat();
  const decoders = decodersFor(settings, () => 0);
  const feed = new Feed({ ...settings, duplicates: 'upsert' }, decoders, topic);
  for (const record of records) await feed.prepare([record]);

  const survey = surveyOf(records, feed);
  const guess = survey.values.size > 0 ? propose(survey) : undefined;
  const isTried = READING_SETTINGS.every((name) => options[name] === undefined) && !inputsOf(settings).has(topic);
  const tried = parseSettings({ ...(isTried && guess?.settings), ...options });
  const trial = await tryOn(sample, new Feed({ ...tried, frequency: tried.frequency ?? 'day' }, decoders, topic));
  const { brokers, schemaRegistry, frequency = guess?.settings.frequency } = settings;
  const place = {
    ...(brokers.length > 0 && { brokers: brokers.join() }),
    ...(topic !== `${settings.name}.observations` && { topics: { observations: topic } }),
    ...(schemaRegistry !== undefined && { schemaRegistry }),
  };
  return {
    topic,
    records: records.length,
    formats: survey.formats,
    fields: Array.from(survey.values, ([path, values]) => ({
      path,
      examples: [...new Set(values.slice(0, 100).map(quote))].slice(0, 3),
    })),
    ...trial,
    proposal:
      guess && (isTried || trial.accepted === 0)
        ? { ...guess, settings: { ...place, ...guess.settings, frequency }, isTried }
        : null,
  };
}

async function tryOn(sample: readonly LogRecord[][], feed: Feed): Promise<Trial> {
  const settings: Settings = { ...feed.settings, shards: 1 };
  const rules = {
    settings,
    calendar: createCalendar(calendarSpecOf(settings)),
    structure: await loadStructure(settings),
  };
  const batch = new RowBatch(rules);
  const rejections = new Rejections(topicsOf(settings));
  const counts = { accepted: 0, filtered: 0, removals: 0 };
  const rows: Row[] = [];
  for (const [partition, records] of sample.entries()) {
    batch.begin(Date.now());
    const reader = new RowReader(batch, rejections, feed);
    for (const stored of records) {
      const record = { partition, offset: stored.offset, value: stored.value, stored };
      for (const part of reader.partsOf(record)) reader.read(record, part);
    }
    const [[, routed] = []] = batch.byShard();
    counts.accepted += batch.rows;
    counts.filtered += batch.filtered;
    counts.removals += batch.replacements.count - new Set(routed?.replacementOf?.filter((own) => own >= 0)).size;
    if (routed) rows.push(...rowsOf(routed, partition, rules));
  }
  const refused = rejections.entries.map(({ source: { partition, offset }, rows, reason }) => ({
    partition,
    offset,
    rows,
    reason,
  }));
  return { ...counts, rejected: rejections.rows, rows, rejections: refused };
}

function rowsOf(routed: RoutedRows, partition: number, rules: RowRules): Row[] {
  const { keys, time, value, regressors, id } = fieldsOf(rules);
  return Array.from(routed.leaf.subarray(0, MOST_ROWS_A_PARTITION), (leaf, row) => {
    const parts = splitId(routed.leaves[leaf]);
    return {
      partition,
      offset: routed.offset[row],
      ...Object.fromEntries(keys.map((key, at) => [key, parts[at]])),
      [time]: rules.calendar.label(routed.period[row]),
      [value]: routed.value[row],
      ...Object.fromEntries(regressors.map((name, at) => [name, routed.regressors[at][row]])),
      ...(id !== undefined && { [id]: routed.id?.[row] }),
    };
  });
}
