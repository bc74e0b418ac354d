/** A proxy on loopback that understands Kafka's framing, so that a test can pick a request and decide its fate. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const HOST = '127.0.0.1';
const NAMES = {
  0: 'Produce',
  1: 'Fetch',
  2: 'ListOffsets',
  3: 'Metadata',
  8: 'OffsetCommit',
  10: 'FindCoordinator',
  11: 'JoinGroup',
  12: 'Heartbeat',
  14: 'SyncGroup',
  18: 'ApiVersions',
  19: 'CreateTopics',
  22: 'InitProducerId',
  24: 'AddPartitionsToTxn',
  26: 'EndTxn',
};
/** The answers that tell a client where to connect. */
const WITH_ADDRESSES = ['Metadata', 'FindCoordinator'];

/**
 * A request is `{ client, name, frame }`, where a frame begins with its length, and has three methods: `deliver()` passes
 * it on and resolves to the broker's frame, if one comes; `answer(frame)` sends that to the client; and `reset()` breaks
 * the client's side of the connection, and leaves the broker's open.
 */
export class KafkaProxy {
  /** Hears of every request. */
  onRequest = (request) => void request;
  /** The clients' open connections. */
  connections = new Set();
  #ports;
  #servers = new Set();
  #upstreams = new Set();
  #traps = new Set();
  #cuts = new Set();

  /** `addresses` are those of all the brokers, on 127.0.0.1 and without TLS. */
  constructor(addresses) {
    this.#ports = addresses.map((address) => Number(address.split(':')[1]));
  }

  /** Listens for one `client`, which may be any value. Resolves to the addresses to give it. */
  async open(client = undefined) {
    const standIns = new Map();
    for (const port of this.#ports) {
      const server = createServer((socket) => void this.#serve(socket, client, port, standIns));
      this.#servers.add(server);
      await once(server.listen(0, HOST), 'listening');
      standIns.set(port, server.address().port);
    }
    return Array.from(standIns.values(), (port) => `${HOST}:${port}`);
  }

  /**
   * Leaves the next request that `matches`, a name or a function, to `handle`. Resolves to true once that has ended, or
   * to false if none came within `patienceMs`.
   */
  intercept(matches, handle, patienceMs = 170_000) {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.#traps.delete(trap) && resolve(false), patienceMs).unref();
      const trap = {
        matches: typeof matches === 'string' ? ({ name }) => name === matches : matches,
        spring: async (request) => {
          clearTimeout(timer);
          try {
            await handle(request);
            resolve(true);
          } catch (error) {
            reject(error);
          }
        },
      };
      this.#traps.add(trap);
    });
  }

  /** Nothing passes between `client` and the brokers for `ms`. What was sent meanwhile then arrives, as with TCP. */
  async cut(client, ms) {
    const cut = { client, healed: sleep(ms) };
    this.#cuts.add(cut);
    await cut.healed;
    this.#cuts.delete(cut);
  }

  close() {
    for (const server of this.#servers) server.close();
    for (const socket of [...this.connections, ...this.#upstreams]) socket.destroy();
  }

  async #serve(socket, client, port, standIns) {
    const upstream = connect(port, HOST);
    track(socket, this.connections);
    track(upstream, this.#upstreams);
    const answers = framesOf(upstream);
    const reset = () => void (socket.destroyed || socket.resetAndDestroy());
    const healed = () => Promise.all([...this.#cuts].flatMap((cut) => (cut.client === client ? cut.healed : [])));
    upstream.on('close', () => healed().then(reset));
    for await (const frame of framesOf(socket)) {
      const name = NAMES[frame.readInt16BE(4)];
      const deliver = async () => {
        await healed();
        upstream.write(frame);
        const { value } = await answers.next();
        await healed();
        return value && WITH_ADDRESSES.includes(name) ? redirect(value, standIns) : value;
      };
      const request = {
        client,
        name,
        frame,
        deliver,
        reset,
        answer: (reply) => (reply ? socket.write(reply) : reset()),
      };
      this.onRequest(request);
      const trap = [...this.#traps].find(({ matches }) => matches(request));
      if (this.#traps.delete(trap)) await trap.spring(request);
      else request.answer(await deliver());
    }
    upstream.destroy();
  }
}

function track(socket, open) {
  open.add(socket);
  socket
    .setNoDelay()
    .on('error', () => {})
    .on('close', () => open.delete(socket));
}

/** Ends when the connection does, however that happens. */
async function* framesOf(socket) {
  let [chunks, held, needed] = [[], 0, 4];
  try {
    for await (const chunk of socket) {
      chunks.push(chunk);
      for (held += chunk.length; held >= needed;) {
        const bytes = Buffer.concat(chunks);
        needed = 4 + bytes.readInt32BE(0);
        if (held < needed) break;
        yield bytes.subarray(0, needed);
        [chunks, held, needed] = [[bytes.subarray(needed)], held - needed, 4];
      }
    }
  } catch {
    // A reset is an end like any other.
  }
}

/** In every version of the protocol, a broker's port follows its host. */
function redirect(frame, standIns) {
  for (let at = 0; (at = frame.indexOf(HOST, at)) >= 0;) {
    at += HOST.length;
    const port = at + 4 <= frame.length && standIns.get(frame.readInt32BE(at));
    if (port) frame.writeInt32BE(port, at);
  }
  return frame;
}
