import type { ServerResponse } from 'node:http';
import type { Feed } from './feed.js';
import { Refusal } from './refusal.js';

export const HEARTBEAT_MS = 15_000;
export const MAX_CLIENTS = 1000;

/** How far a client has got: the last run it was told of, and the offset in `alerts` from which it has yet to hear. */
interface Cursor {
  readonly address: string;
  run: number;
  alert: number | undefined;
  /** Whether its socket was full at the last heartbeat, and has been ever since. */
  isStuck?: boolean;
}

/**
 * Server-sent events. A client has a cursor and no queue, so a slow one costs no memory: when its socket has room
 * again, it gets the newest run and the alerts that it lacks. An event's id is the cursor, which any gateway of the
 * stream can resume from.
 */
export class Events {
  readonly #feed: Feed;
  readonly #clients = new Map<ServerResponse, Cursor>();
  readonly #heartbeat = setInterval(() => this.#beat(), HEARTBEAT_MS).unref();

  constructor(feed: Feed) {
    this.#feed = feed;
    feed.on('change', () => this.#flush(this.#clients.keys()));
  }

  get clients(): number {
    return this.#clients.size;
  }

  /** `open` sends the headers. It is not called if there is no room. */
  add(address: string, lastEventId: string | undefined, open: () => ServerResponse): void {
    if (this.clients >= MAX_CLIENTS) {
      throw new Refusal('UNAVAILABLE', `This gateway has ${MAX_CLIENTS} event streams open. Start another gateway.`);
    }
    // Each address leaves as many free as it holds, so that a proxy gets many and nobody gets all.
    const held = [...this.#clients.values()].filter((cursor) => cursor.address === address).length;
    if (held >= MAX_CLIENTS - this.clients)
      throw new Refusal('TOO_MANY', `This address has ${held} event streams open. Close some of them.`);
    const [, run = 0, alert] = /^(\d+)-(\d+)$/.exec(lastEventId ?? '')?.map(Number) ?? [];
    const response = open();
    if (response.destroyed) return;
    this.#clients.set(response, { address, run, alert });
    response.on('close', () => this.#clients.delete(response));
    response.on('drain', () => {
      const cursor = this.#clients.get(response);
      if (!cursor) return;
      cursor.isStuck = false;
      this.#flush([response]);
    });
    response.write('retry: 2000\n\n');
    this.#flush([response]);
  }

  close(): void {
    clearInterval(this.#heartbeat);
    for (const response of this.#clients.keys()) response.end();
    this.#clients.clear();
  }

  #flush(responses: Iterable<ServerResponse>): void {
    const { hasStarted, snapshot, alerts } = this.#feed;
    if (!hasStarted) return;
    const current = this.#feed.currentAlerts();
    const end = (current.at(-1)?.offset ?? alerts.completeFrom - 1) + 1;
    for (const response of responses) {
      const cursor = this.#clients.get(response)!;
      const send = (event: string, data: object): void =>
        void response.write(`id: ${cursor.run}-${cursor.alert}\nevent: ${event}\ndata: ${JSON.stringify(data)}\n\n`);
      cursor.alert ??= end;
      if (response.writableNeedDrain) continue;
      if (snapshot && cursor.run !== snapshot.run.run) {
        cursor.run = snapshot.run.run;
        send('run', snapshot.run);
      }
      if (cursor.alert < alerts.completeFrom) {
        const first = cursor.alert;
        cursor.alert = alerts.completeFrom;
        send('gap', { first, end: cursor.alert });
      }
      if (cursor.alert >= end) continue;
      for (const alert of current) {
        if (alert.offset < cursor.alert || response.writableNeedDrain) continue;
        cursor.alert = alert.offset + 1;
        send('alert', alert);
      }
    }
  }

  #beat(): void {
    for (const [response, cursor] of this.#clients) {
      if (cursor.isStuck) response.destroy();
      else if (response.writableNeedDrain) cursor.isStuck = true;
      else response.write(': heartbeat\n\n');
    }
  }
}
