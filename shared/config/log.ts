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
    .describe("copies of each Kafka topic that Treecast creates (default: 3, or on fewer brokers the cluster's own)"),
  sessionTimeout: durationMs()
    .refine((ms) => ms >= 100 && ms <= 1_800_000, 'must be between 100ms and 30min')
    .prefault('30s')
    .describe("silence after which a process's work goes to another"),
  transactionTimeout: durationMs()
    .refine((ms) => ms >= 1000 && ms <= 86_400_000, 'must be between 1s and 1d')
    .prefault('2min')
    .describe('how long a Kafka transaction may stay open: the time to publish one run'),
  compression: z
    .enum(['none', 'gzip', 'lz4', 'zstd'])
    .default('none')
    .describe('compress what is written to Kafka with gzip, lz4 or zstd'),
  // The least holds one record of the largest size. The default is just under a power of two, to which buffers round up.
  maxRequestBytes: integer(1_002_000, 64 << 20)
    .default(4_000_000)
    .describe('the largest request to send to a Kafka broker'),
  tls: toggle().optional().describe('reach Kafka over TLS (default: on if a TLS file is given)'),
  tlsCa: text().optional().describe("PEM file of the authorities to trust, instead of Node's"),
  tlsCert: text().optional().describe('PEM file of the client certificate'),
  tlsKey: text().optional().describe("PEM file of the client certificate's key"),
  saslMechanism: z
    .preprocess(
      (given: string) => (typeof given === 'string' ? given.toLowerCase() : given),
      z.enum(['plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer']),
    )
    .optional()
    .describe('sign in to Kafka with plain, scram-sha-256, scram-sha-512 or oauthbearer'),
  saslUsername: text()
    .optional()
    .describe('the Kafka user or OAuth client, whose password is read from TREECAST_SASL_PASSWORD'),
  oauthTokenUrl: text()
    .refine((url) => /^https?:\/\//i.test(url) && URL.canParse(url), 'expected an http or https URL')
    .optional()
    .describe("the issuer's token endpoint, for oauthbearer by client credentials"),
  oauthScope: text().optional().describe('the scope to ask the issuer for'),
  oauthModule: text().optional().describe('a JavaScript module whose default export gives tokens for oauthbearer'),
  oauthExtensions: list(z.string().regex(/^[a-z]+=[ -~]+$/i, 'expected name=value, such as logicalCluster=lkc-1'))
    .default([])
    .describe('name=value pairs to show the broker with each token'),
};

export type LogSettings = z.output<z.ZodObject<typeof logSettings>>;
