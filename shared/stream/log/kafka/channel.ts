import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type TLSSocket } from 'node:tls';
import { messageOf, TreecastError } from '../../../core/errors.js';
import type { Api, Request, Response } from './api.js';
import { exchange } from './exchange.js';
import { Connection, isProtocolError } from './kafkajs.js';
import type { Security } from './security.js';

const CONNECT_TIMEOUT_MS = 5000;

const ignore = (): void => {};
/** All that kafkajs would log reaches us as an error too, and its debug lines hold the SASL exchange. */
const SILENT = { debug: ignore, info: ignore, warn: ignore, error: ignore, namespace: () => SILENT };

/** A connection failed or fell silent. Another may work. */
export class ChannelError extends Error {
  readonly timedOut: boolean;

  constructor(address: string, problem: string, timedOut = false) {
    super(`${address} ${problem}`);
    this.timedOut = timedOut;
  }
}

/** One connection to one broker, for one request at a time. After any trouble it is closed, never mended. */
export class Channel {
  readonly address: string;
  closed = false;
  private readonly connection: Connection;
  private readonly security: Security;
  private readonly onClose: () => void;
  private socket?: Socket;
  private interrupt?: (reason: Error) => void;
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
      sasl: security.sasl && { ...security.sasl },
      connectionTimeout: 2 * CONNECT_TIMEOUT_MS,
      // Its check wakes ten times a second; each request here has one timer instead.
      enforceRequestTimeout: false,
      socketFactory: ({ onConnect }) => this.dial(host, port, onConnect),
    });
    this.containFaults();
  }

  async open(): Promise<void> {
    await this.within(CONNECT_TIMEOUT_MS, async () => {
      await this.connection.connect();
      const { apiVersions } = (await this.connection.send(exchange('ApiVersions', {}))) as Response<'ApiVersions'>;
      this.connection.setVersions(Object.fromEntries(apiVersions.map((api) => [api.apiKey, api])));
      this.connection.setSupportAuthenticationProtocol(true);
      await this.connection.authenticate();
    }).catch((error: Error) => {
      this.close(error);
      throw error;
    });
  }

  async call<Name extends keyof Api>(name: Name, fields: Request<Name>, timeoutMs: number): Promise<Response<Name>> {
    const response = await this.within(timeoutMs, () => this.connection.send(exchange(name, fields)));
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

  private async within<Result>(timeoutMs: number, action: () => Promise<Result>): Promise<Result> {
    if (this.closed) throw new ChannelError(this.address, 'closed the connection');
    let settled = false;
    const expire = (): void => {
      if (!settled) this.close(new ChannelError(this.address, `did not answer in ${timeoutMs / 1000} s`, true));
    };
    // If this process was the one that stalled, the answer is waiting: let it be read first.
    const timer = setTimeout(() => setImmediate(expire), timeoutMs);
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
    if (name === 'KafkaJSSASLAuthenticationError' || isProtocolError(error)) {
      return new TreecastError(
        'DENIED',
        `Kafka at ${this.address} refused the user ${this.security.sasl?.username}: ${problem}. ` +
          'Check saslMechanism, saslUsername and TREECAST_SASL_PASSWORD.',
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
    // With nothing pending, kafkajs would check its queue every millisecond for ever.
    const queue = this.connection.requestQueue;
    const schedule = queue.scheduleCheckPendingRequests.bind(queue);
    queue.scheduleCheckPendingRequests = () => {
      if (queue.pending.length > 0) schedule();
    };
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
