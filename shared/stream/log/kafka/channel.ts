import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type TLSSocket } from 'node:tls';
import { messageOf, TreecastError } from '../../../core/errors.js';
import type { Api, Request, Response } from './api.js';
import { exchange, type Versions } from './exchange.js';
import { Connection, isProtocolError } from './kafkajs.js';
import type { Security } from './security.js';

const CONNECT_TIMEOUT_MS = 5000;
const API_VERSIONS_KEY = 18;
/** The share of a sign-in's life for which its connection is used. Java's client signs in again at about the same. */
const SESSION_SHARE = 0.85;

const ignore = (): void => {};
/** All that kafkajs would log reaches us as an error too, and its debug lines hold the SASL exchange. */
const SILENT = { debug: ignore, info: ignore, warn: ignore, error: ignore, namespace: () => SILENT };

/** A connection failed or fell silent. Another may work. */
export class ChannelError extends Error {
  constructor(address: string, problem: string) {
    super(`${address} ${problem}`);
  }
}

/** One connection to one broker, for one request at a time. After any trouble it is closed, never mended. */
export class Channel {
  readonly address: string;
  closed = false;
  /** Until when the broker reads nothing from this connection, as the client is over its quota. */
  throttledUntil = 0;
  /** When its sign-in is about to lapse. Another connection, with a new token, must then take its place. */
  expiresAt = Infinity;
  private readonly connection: Connection;
  private readonly security: Security;
  private readonly onClose: () => void;
  private socket?: Socket;
  private interrupt?: (reason: Error) => void;
  /** Until the broker has said, all that it is asked is which versions it takes. */
  private versions: Versions = { [API_VERSIONS_KEY]: { minVersion: 0, maxVersion: Infinity } };
  private hasServed = false;

  constructor(address: string, security: Security, onClose: () => void) {
    this.address = address;
    this.security = security;
    this.onClose = onClose;
    const colon = address.lastIndexOf(':');
    const [host, port] = [address.slice(0, colon).replace(/^\[|\]$/g, ''), Number(address.slice(colon + 1))];
    this.connection = new Connection({
      host,
      port,
      clientId: 'treecast',
      logger: SILENT,
      // Never: kafkajs would sign in again before every request of a short session, which brokers refuse.
      reauthenticationThreshold: -Number.MAX_SAFE_INTEGER,
      connectionTimeout: 2 * CONNECT_TIMEOUT_MS,
      // Its check wakes ten times a second; each request here has one timer instead.
      enforceRequestTimeout: false,
      socketFactory: ({ onConnect }) => this.dial(host, port, onConnect),
    });
    this.containFaults();
  }

  async open(): Promise<void> {
    try {
      this.connection.sasl = await this.security.sasl?.credentials();
      await this.within(CONNECT_TIMEOUT_MS, () => this.greet());
    } catch (error) {
      this.close(error as Error);
      throw error;
    }
  }

  async call<Name extends keyof Api>(name: Name, fields: Request<Name>, timeoutMs: number): Promise<Response<Name>> {
    const response = await this.within(timeoutMs, () => this.send(name, fields));
    this.hasServed = true;
    return response;
  }

  /** A call in progress rejects with `reason`. */
  close(reason: Error): void {
    if (this.closed) return;
    this.closed = true;
    this.interrupt?.(reason);
    this.connection.requestQueue.destroy();
    // With an error, so that kafkajs drops its own timers and waiting requests.
    this.socket?.destroy(reason);
    this.onClose();
  }

  private async greet(): Promise<void> {
    const { connection } = this;
    await connection.connect();
    const { apiVersions } = await this.send('ApiVersions', {});
    this.versions = Object.fromEntries(apiVersions.map((api) => [api.apiKey, api]));
    connection.setVersions(this.versions);
    connection.setSupportAuthenticationProtocol(true);
    const startedAt = performance.now();
    await connection.authenticate();
    const lifetimeMs = Number(connection.sessionLifetime.toString());
    if (lifetimeMs > 0) this.expiresAt = startedAt + SESSION_SHARE * lifetimeMs;
  }

  private async send<Name extends keyof Api>(name: Name, fields: Request<Name>): Promise<Response<Name>> {
    const onThrottle = (ms: number): void => void (this.throttledUntil = ms > 0 ? performance.now() + ms : 0);
    return await this.connection.send(exchange(name, fields, this.versions, onThrottle));
  }

  private async within<Result>(timeoutMs: number, action: () => Promise<Result>): Promise<Result> {
    if (this.closed) throw new ChannelError(this.address, 'closed the connection');
    let settled = false;
    let timer: NodeJS.Timeout | undefined;
    // If this process was the one that stalled, the answer is waiting: let it be read first.
    const wait = (ms: number): void => void (timer = setTimeout(() => setImmediate(expire), ms));
    const expire = (): void => {
      if (settled) return;
      const leftMs = this.throttledUntil && this.throttledUntil + timeoutMs - performance.now();
      if (leftMs > 0) wait(leftMs);
      else this.close(new ChannelError(this.address, `did not answer in ${timeoutMs / 1000} s`));
    };
    wait(timeoutMs);
    try {
      return await new Promise((resolve, reject) => {
        this.interrupt = reject;
        action().then(resolve, (error: unknown) => {
          if (isProtocolError(error) && !error.type.includes('SASL')) reject(error);
          else this.close(this.explain(error));
        });
      });
    } finally {
      settled = true;
      this.interrupt = undefined;
      clearTimeout(timer);
    }
  }

  private dial(host: string, port: number, onConnect: () => void): Socket {
    const { tls } = this.security;
    const socket = tls
      ? connectTls({ host, port, secureContext: tls, servername: isIP(host) ? undefined : host }, onConnect)
      : connect({ host, port }, onConnect);
    const hangUp = (): void => {
      const hint = this.hasServed ? '' : ' (do the TLS and SASL settings match its listener?)';
      this.close(new ChannelError(this.address, `closed the connection${hint}`));
    };
    // A request's timer keeps the process alive; an idle connection must not.
    this.socket = socket.setNoDelay().setKeepAlive(true, 30_000).unref();
    return socket
      .on('error', (error) => this.close(this.explain(error)))
      .on('end', hangUp)
      .on('close', hangUp);
  }

  private explain(error: unknown): Error {
    const { name, code = '', reason } = error as NodeJS.ErrnoException & { reason?: string };
    const problem = (reason ?? messageOf(error)).replace(/\.$/, '');
    const { sasl } = this.security;
    if (sasl && (name === 'KafkaJSSASLAuthenticationError' || isProtocolError(error))) {
      return new TreecastError(
        'DENIED',
        `Kafka at ${this.address} refused ${sasl.subject}: ${problem}. ${sasl.remedy}`,
      );
    }
    if ((this.socket as Partial<TLSSocket> | undefined)?.authorizationError || /^ERR_(SSL|TLS)_/.test(code)) {
      return new TreecastError(
        'DENIED',
        `TLS with Kafka at ${this.address} failed: ${problem}. Check tls, tlsCa, tlsCert and tlsKey.`,
      );
    }
    if (code === 'ECONNREFUSED') return new ChannelError(this.address, 'refused the connection');
    return new ChannelError(this.address, `failed: ${problem || code}`);
  }

  private containFaults(): void {
    // kafkajs would check its queue every millisecond for ever, and hold a throttled request while its timer ran.
    const queue = this.connection.requestQueue;
    queue.scheduleCheckPendingRequests = queue.maybeThrottle = ignore;
    // Bytes that are not Kafka's would make it throw from the socket's listener, and end the process.
    const receive = this.connection.processData.bind(this.connection);
    this.connection.processData = (data) => {
      try {
        receive(data);
      } catch {
        this.close(new ChannelError(this.address, "does not speak Kafka's protocol"));
      }
    };
  }
}
