/**
 * The parts of kafkajs that Treecast stands on: its connection, SASL and request codecs. They lie below its public
 * API, which is why its version is pinned. docs/kafka.md says why its producer and consumer are not used.
 */
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { AssignerProtocol } from 'kafkajs';

const require = createRequire(import.meta.url);

/** One request with the means to read its response. */
export interface Exchange {
  readonly request: { apiKey: number; apiVersion: number; apiName: string; encode(): Promise<Encoder> };
  readonly response: { decode(payload: Buffer): unknown; parse: (decoded: unknown) => unknown };
}

export type SaslOptions = { readonly mechanism: string } & (
  { readonly username: string; readonly password: string } | { readonly authenticationProvider: SaslProvider }
);

export interface Connection {
  sasl: SaslOptions | undefined;
  /** In milliseconds, how long the broker honours the sign-in; 0 for ever. */
  readonly sessionLifetime: { toString(): string };
  readonly requestQueue: { maybeThrottle(): void; scheduleCheckPendingRequests(): void; destroy(): void };
  connect(): Promise<unknown>;
  send(exchange: Exchange): Promise<unknown>;
  authenticate(): Promise<void>;
  processData(data: Buffer): void;
  setVersions(versions: object): void;
  setSupportAuthenticationProtocol(supported: boolean): void;
}

export interface Encoder {
  readonly buffer: Buffer;
  writeInt8(value: number): this;
  writeInt16(value: number): this;
  writeInt32(value: number): this;
  writeInt64(value: number | string): this;
  writeUVarInt(value: number): this;
  writeString(value: string): this;
  writeBuffer(value: Buffer): this;
}

/** A SASL mechanism of our own. */
export type SaslProvider = (connection: {
  saslAuthenticate: (step: {
    request: { encode(): Buffer };
    response: { decode(answer: Buffer): string; parse(text: string): string };
  }) => Promise<string>;
}) => { authenticate(): Promise<void> };

/** An error code from a broker. `type` is the code's name in kafkajs, such as NOT_LEADER_FOR_PARTITION. */
export interface ProtocolError extends Error {
  readonly type: string;
  readonly retriable: boolean;
  /** The topic that it is about, where a request may name several. */
  readonly topic?: string | undefined;
}

export const Connection = require('kafkajs/src/network/connection.js') as new (options: {
  host: string;
  port: number;
  clientId: string;
  logger: object;
  reauthenticationThreshold: number;
  connectionTimeout: number;
  enforceRequestTimeout: false;
  socketFactory: (events: { onConnect: () => void }) => Socket;
}) => Connection;

export const Encoder = require('kafkajs/src/protocol/encoder.js') as new (bytes: number) => Encoder;

export const { requests } = require('kafkajs/src/protocol/requests/index.js') as {
  requests: Record<string, { versions: string[]; protocol(which: { version: number }): (fields: object) => Exchange }>;
};

export const { MemberAssignment, MemberMetadata } =
  require('kafkajs/src/consumer/assignerProtocol.js') as typeof AssignerProtocol;

const { KafkaJSProtocolError } = require('kafkajs/src/errors.js') as {
  KafkaJSProtocolError: new (description: ErrorDescription) => ProtocolError;
};

type ErrorDescription = Pick<ProtocolError, 'type' | 'retriable' | 'message'> & { readonly code: number };

/** With the codes newer than kafkajs that our requests can meet. */
const ERRORS: ErrorDescription[] = [
  ...(require('kafkajs/src/protocol/error.js') as { errorCodes: ErrorDescription[] }).errorCodes,
  { code: 89, type: 'THROTTLING_QUOTA_EXCEEDED', retriable: true, message: 'The quota has been exceeded' },
  { code: 90, type: 'PRODUCER_FENCED', retriable: false, message: 'A newer producer has this transactional id' },
  { code: 100, type: 'UNKNOWN_TOPIC_ID', retriable: true, message: 'This server does not host this topic id' },
  { code: 103, type: 'INCONSISTENT_TOPIC_ID', retriable: true, message: 'The log has another topic id' },
  { code: 120, type: 'TRANSACTION_ABORTABLE', retriable: false, message: 'The transaction must be aborted' },
];

export function throwIfError(code: number, topic?: string): void {
  if (code !== 0) throw protocolError(code, { topic });
}

export function codeOf(type: string): number {
  return ERRORS.find((error) => error.type === type)?.code ?? -1;
}

/** The error with this code or type. */
export function protocolError(
  which: number | string,
  details: { message?: string; topic?: string } = {},
): ProtocolError {
  const known = ERRORS.find(({ code, type }) => which === code || which === type);
  const description = known ?? { code: -1, type: 'UNKNOWN', retriable: false, message: `Error code ${which}` };
  return Object.assign(new KafkaJSProtocolError(description), details);
}

export function isProtocolError(error: unknown, ...types: string[]): error is ProtocolError {
  if (!(error instanceof Error && error.name === 'KafkaJSProtocolError')) return false;
  return types.length === 0 || types.includes((error as ProtocolError).type);
}
