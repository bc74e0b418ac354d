/** The stream as it moves: observations in; status, alerts, rejections and events out. */
import type { OutgoingHttpHeaders } from 'node:http';
import { z } from 'zod';
import type { RejectedRecord } from '../../../shared/stream/log/records.js';
import { isReadOnly } from '../access.js';
import { recordsOfBody } from '../body-records.js';
import type { GatewayContext } from '../context.js';
import type { Events } from '../events.js';
import type { Feed } from '../feed.js';
import type { Intake } from '../intake.js';
import { progressReader } from '../progress.js';
import { Refusal } from '../refusal.js';
import { route, type Route } from './route.js';
import * as schemas from './schemas.js';
import { limitQuery, linkTo, wholeNumber } from './selection.js';

const SHOWN_CHARACTERS = 2000;

const recentQuery = { before: wholeNumber.optional().describe('Only those before this offset.'), ...limitQuery };

const observation = z.looseObject({}).describe('The keys, time and value of one row; or {"close": <time>}.');
const arrow = z.string().meta({ format: 'binary', description: 'Arrow IPC, as a stream or a file.' });

export function streamRoutes(context: GatewayContext, feed: Feed, events: Events, intake: Intake): Route[] {
  const { settings, topics, file } = context;
  const progress = progressReader(context);
  return [
    route(
      {
        ...{ name: 'postObservations', path: '/observations', query: {}, answer: schemas.receipt },
        summary: 'Write observations, all or none. The answer comes once they are durable',
        refusals: ['READ_ONLY', 'TOO_LARGE', 'BAD_TYPE', 'UNAVAILABLE'],
        body: {
          'application/json': z.union([observation, z.array(observation)]),
          'application/vnd.apache.arrow.stream': arrow,
          'application/vnd.apache.arrow.file': arrow,
          'application/octet-stream': arrow,
        },
      },
      async (_, request, reply) => {
        if (file !== undefined)
          throw new Refusal('BAD_INPUT', `This gateway serves ${file}, and takes no observations. Add them there.`);
        const { rows, values } = await recordsOfBody(request.body as Buffer | undefined, settings.bodyLimit);
        const range = await intake.write(values);
        reply.code(202);
        const rejections = { topic: topics.rejected, url: linkTo('/api/rejections', { ...range }) };
        return { rows, topic: topics.observations, ...range, rejections };
      },
    ),

    route(
      { name: 'getStatus', path: '/api/status', summary: 'Freshness and lag', query: {}, answer: schemas.status },
      async (_, request) => {
        const stream = feed.outage === undefined && file === undefined ? await progress() : null;
        const [run, problem] = [feed.snapshot?.run.run ?? null, feed.problem ?? null];
        return {
          name: settings.name,
          now: new Date().toISOString(),
          run,
          problem,
          readOnly: isReadOnly(request),
          stream,
          file,
        };
      },
    ),

    route(
      {
        ...{ name: 'getAlerts', path: '/api/alerts', summary: 'Recent alerts, newest first' },
        ...{ query: recentQuery, answer: schemas.alerts },
      },
      (query) => {
        const { entries, ...page } = newestFirst('/api/alerts', query, feed.currentAlerts());
        return { ...page, alerts: entries };
      },
    ),

    route(
      {
        ...{ name: 'getRejections', path: '/api/rejections', answer: schemas.rejections },
        summary: 'What was refused recently, newest first',
        query: {
          partition: wholeNumber.optional().describe('Only rows from this partition of the observations.'),
          first: wholeNumber.optional().describe('Only rows from this offset of the observations on.'),
          end: wholeNumber.optional().describe('Only rows before this offset of the observations.'),
          ...recentQuery,
        },
      },
      (query) => {
        const { partition, first = 0, end = Infinity } = query;
        const wanted = feed.rejections.entries.filter(
          ({ source }) =>
            source.partition === (partition ?? source.partition) && source.offset >= first && source.offset < end,
        );
        const { entries, ...page } = newestFirst('/api/rejections', query, wanted);
        return { ...page, rejections: entries.map(shortened) };
      },
    ),

    route(
      {
        ...{ name: 'getEvents', path: '/api/events', query: {}, answer: 'text/event-stream' },
        summary: 'Server-sent events: run, alert and gap. The header Last-Event-ID resumes',
        refusals: ['UNAVAILABLE'],
      },
      (_, request, reply) => {
        events.add(request.ip, request.headers['last-event-id']?.toString(), () => {
          // The second header keeps nginx from holding events back.
          reply.type('text/event-stream').header('x-accel-buffering', 'no').hijack();
          return reply.raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
        });
      },
    ),
  ];
}

/** Pages go by offset in the topic, so that new entries do not shift them. */
function newestFirst<Entry extends { offset: number }>(
  path: string,
  query: { before?: number; limit: number },
  all: readonly Entry[],
): { total: number; next: string | null; entries: Entry[] } {
  const older = all.filter(({ offset }) => offset < (query.before ?? Infinity));
  const entries = older.slice(-query.limit).reverse();
  const next = older.length > query.limit ? linkTo(path, { ...query, before: entries.at(-1)!.offset }) : null;
  return { total: all.length, next, entries };
}

function shortened<Entry extends RejectedRecord>(entry: Entry): Entry {
  const field = entry.original === undefined ? 'originalBase64' : 'original';
  const text = entry[field] ?? '';
  return text.length > SHOWN_CHARACTERS
    ? { ...entry, [field]: text.slice(0, SHOWN_CHARACTERS), truncated: true }
    : entry;
}
