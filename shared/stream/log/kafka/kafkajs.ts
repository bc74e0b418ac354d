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
  readonly response: { decode(payload: Buffer): unknown; parse(decoded: unknown): unknown };
}

export interface Connection {
  readonly requestQueue: { readonly pending: unknown[]; scheduleCheckPendingRequests(): void; destroy(): void };
  connect(): Promise<unknown>;
  send(exchange: Exchange): Promise<unknown>;
  authenticate(): Promise<void>;
  processData(data: Buffer): void;
  setVersions(versions: Record<number, { maxVersion: number }>): void;
  setSupportAuthenticationProtocol(supported: boolean): void;
}

export interface Encoder {
  writeInt16(value: number): this;
  writeInt32(value: number): this;
  writeString(value: string): this;
  writeBytes(value: Buffer): this;
}

export interface Decoder {
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readString(): string;
  readBytes(): Buffer | null;
  readArray<Item>(item: () => Item): Item[];
}

/** An error code from a broker. `type` is the code's name in kafkajs, such as NOT_LEADER_FOR_PARTITION. */
export interface ProtocolError extends Error {
  readonly type: string;
  readonly retriable: boolean;
}

export const Connection = require('kafkajs/src/network/connection.js') as new (options: {
  host: string;
  port: number;
  clientId: string;
  logger: object;
  sasl?: object;
  connectionTimeout: number;
  enforceRequestTimeout: false;
  socketFactory: (events: { onConnect: () => void }) => Socket;
}) => Connection;

export const Encoder = require('kafkajs/src/protocol/encoder.js') as new (bytes: number) => Encoder;
export const Decoder = require('kafkajs/src/protocol/decoder.js') as new (bytes: Buffer) => Decoder;

export const { requests } = require('kafkajs/src/protocol/requests/index.js') as {
  requests: Record<string, { versions: string[]; protocol(which: { version: number }): (fields: object) => Exchange }>;
};

export const { MemberAssignment, MemberMetadata } =
  require('kafkajs/src/consumer/assignerProtocol.js') as typeof AssignerProtocol;

const errors = require('kafkajs/src/protocol/error.js') as {
  errorCodes: { type: string; code: number }[];
  createErrorFromCode(code: number): ProtocolError;
};

export function throwIfError(code: number): void {
  if (code !== 0) throw errors.createErrorFromCode(code);
}

export function codeOf(type: string): number {
  return errors.errorCodes.find((error) => error.type === type)?.code ?? -1;
}

export function protocolError(type: string): ProtocolError {
  return errors.createErrorFromCode(codeOf(type));
}

export function isProtocolError(error: unknown, ...types: string[]): error is ProtocolError {
  if (!(error instanceof Error && error.name === 'KafkaJSProtocolError')) return false;
  return types.length === 0 || types.includes((error as ProtocolError).type);
}
