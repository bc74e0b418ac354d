import { closedLog } from '../port-errors.js';
import type { LogOptions } from '../port.js';
import { pause } from '../retry.js';
import type { Api, Request, Response } from './api.js';
import { Channel, ChannelError } from './channel.js';
import type { Security } from './security.js';

export interface CallOptions {
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

const REQUEST_TIMEOUT_MS = 15_000;
/** A burst of calls leaves many connections. Beyond this many to a broker, those unused for this long are closed. */
const [KEPT_IDLE, SPARE_MS] = [4, 2000];
const THROTTLE_WARNING_MS = 60_000;

/**
 * Connections to brokers. Kafka answers a connection's requests strictly in turn, so each call has one to itself: a
 * fetch that waits delays no commit or heartbeat.
 */
export class ConnectionPool {
  private readonly location: string;
  private readonly security: Security;
  private readonly logger: LogOptions['logger'];
  private readonly channels = new Set<Channel>();
  /** When each is next of use: when its last call ended, or when the broker stops throttling it. */
  private readonly idle = new Map<Channel, number>();
  /** Until when a broker has asked for no more of a request. Other requests go on, so that heartbeats do. */
  private readonly pauses = new Map<string, number>();
  private readonly closing = new AbortController();
  private warnedAt = -Infinity;

  constructor(location: string, security: Security, logger: LogOptions['logger']) {
    this.location = location;
    this.security = security;
    this.logger = logger;
  }

  /** The time that a broker throttles this client for does not count toward `timeoutMs`. */
  async call<Name extends keyof Api>(
    address: string,
    name: Name,
    fields: Request<Name>,
    { timeoutMs = REQUEST_TIMEOUT_MS, signal }: CallOptions = {},
  ): Promise<Response<Name>> {
    const pauseMs = (this.pauses.get(`${name} ${address}`) ?? 0) - performance.now();
    if (pauseMs > 0) {
      const stop = AbortSignal.any([this.closing.signal, ...(signal ? [signal] : [])]);
      // Timers count whole milliseconds.
      await pause(pauseMs + 1, stop);
    }
    if (this.closing.signal.aborted || signal?.aborted) throw closedLog(this.location);
    for (const old of this.idleTo(address)) if (old.expiresAt <= performance.now()) old.close(closedLog(this.location));
    const ready = this.idleTo(address).at(-1);
    const channel = ready ?? this.add(address);
    this.idle.delete(channel);
    const cancel = (): void => channel.close(closedLog(this.location));
    signal?.addEventListener('abort', cancel);
    try {
      if (!ready) await channel.open();
      return await channel.call(name, fields, timeoutMs);
    } catch (error) {
      // What broke this connection has probably broken the others to that broker.
      if (error instanceof ChannelError) for (const other of this.idleTo(address)) other.close(error);
      throw error;
    } finally {
      signal?.removeEventListener('abort', cancel);
      if (!channel.closed) this.putBack(channel, name);
    }
  }

  /** A broker that can be asked without connecting. It is any of them, as one may have stale news for long. */
  connectedAddress(): string | undefined {
    const addresses = [...new Set(Array.from(this.idle.keys(), ({ address }) => address))];
    return addresses.at(Math.floor(Math.random() * addresses.length));
  }

  close(): void {
    this.closing.abort();
    for (const channel of this.channels) channel.close(closedLog(this.location));
  }

  /** Those that can be used now. The one used last comes last. */
  private idleTo(address: string): Channel[] {
    const now = performance.now();
    return [...this.idle].flatMap(([channel, since]) => (channel.address === address && since <= now ? channel : []));
  }

  private putBack(channel: Channel, name: keyof Api): void {
    const { address, throttledUntil } = channel;
    const now = performance.now();
    this.idle.set(channel, Math.max(now, throttledUntil));
    for (const [spare, since] of this.idle) {
      if (now - since > SPARE_MS && this.idleTo(spare.address).length > KEPT_IDLE)
        spare.close(closedLog(this.location));
    }
    if (throttledUntil <= now) return;
    const key = `${name} ${address}`;
    this.pauses.set(key, Math.max(this.pauses.get(key) ?? 0, throttledUntil));
    if (now - this.warnedAt < THROTTLE_WARNING_MS) return;
    this.warnedAt = now;
    this.logger?.warn(
      { broker: address, request: name, ms: Math.round(throttledUntil - now) },
      'Kafka is throttling this client: raise its quota',
    );
  }

  private add(address: string): Channel {
    const channel: Channel = new Channel(address, this.security, () => {
      this.channels.delete(channel);
      this.idle.delete(channel);
    });
    this.channels.add(channel);
    return channel;
  }
}
