import { z } from 'zod';
import { durationMs, integer, list, text, toggle } from './fields.js';

function isAddress(given: string): boolean {
  const port = Number(/^(?:[\w.-]+|\[[\da-f:.]+\]):(\d+)$/i.exec(given)?.[1]);
  return port >= 1 && port <= 65_535;
}

/** Where the log is and how to reach it. Passwords are no settings: they come from the environment alone. */
export const logSettings = {
  brokers: list(z.string().refine(isAddress, 'expected host:port, such as localhost:9092'))
    .default([])
    .describe('Kafka addresses, host:port; without them the embedded log is used'),
  dataDir: text().default('.treecast').describe("the embedded log's folder"),
  replicationFactor: integer(1, 32)
    .optional()
    .describe('copies of each Kafka topic that Treecast creates (default: one a broker, up to 3)'),
  sessionTimeout: durationMs()
    .refine((ms) => ms >= 100 && ms <= 1_800_000, 'must be between 100ms and 30min')
    .prefault('30s')
    .describe("silence after which a process's work goes to another"),
  transactionTimeout: durationMs()
    .refine((ms) => ms >= 1000 && ms <= 86_400_000, 'must be between 1s and 1d')
    .prefault('2min')
    .describe('how long a Kafka transaction may stay open: the time to publish one run'),
  tls: toggle().optional().describe('reach Kafka over TLS (default: on if a TLS file is given)'),
  tlsCa: text().optional().describe("PEM file of the authorities to trust, instead of Node's"),
  tlsCert: text().optional().describe('PEM file of the client certificate'),
  tlsKey: text().optional().describe("PEM file of the client certificate's key"),
  saslMechanism: z
    .preprocess(
      (given: string) => (typeof given === 'string' ? given.toLowerCase() : given),
      z.enum(['plain', 'scram-sha-256', 'scram-sha-512']),
    )
    .optional()
    .describe('sign in to Kafka with plain, scram-sha-256 or scram-sha-512'),
  saslUsername: text().optional().describe('the Kafka user, whose password is read from TREECAST_SASL_PASSWORD'),
};

export type LogSettings = z.output<z.ZodObject<typeof logSettings>>;
