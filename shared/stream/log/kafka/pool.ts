import { closedLog } from '../port-errors.js';
import type { Api, Request, Response } from './api.js';
import { Channel, ChannelError } from './channel.js';
import type { Security } from './security.js';

export interface CallOptions {
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

const REQUEST_TIMEOUT_MS = 15_000;

/**
 * Connections to brokers. Kafka answers a connection's requests strictly in turn, so each call has one to itself: a
 * fetch that waits delays no commit or heartbeat.
 */
export class ConnectionPool {
  private readonly location: string;
  private readonly security: Security;
  private readonly channels = new Set<Channel>();
  private readonly idle = new Set<Channel>();
  private closed = false;

  constructor(location: string, security: Security) {
    this.location = location;
    this.security = security;
  }

  async call<Name extends keyof Api>(
    address: string,
    name: Name,
    fields: Request<Name>,
    { timeoutMs = REQUEST_TIMEOUT_MS, signal }: CallOptions = {},
  ): Promise<Response<Name>> {
    if (this.closed || signal?.aborted) throw closedLog(this.location);
    const [ready] = this.idleTo(address);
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
      if (!channel.closed) this.idle.add(channel);
    }
  }

  /** A broker that answered lately, and can be asked without connecting. */
  recentAddress(): string | undefined {
    return [...this.idle].at(-1)?.address;
  }

  close(): void {
    this.closed = true;
    for (const channel of this.channels) channel.close(closedLog(this.location));
  }

  private idleTo(address: string): Channel[] {
    return [...this.idle].filter((channel) => channel.address === address);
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
