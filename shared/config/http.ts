import { z } from 'zod';
import { integer, text } from './fields.js';

const UNIT_BYTES: Record<string, number> = { '': 1, k: 2 ** 10, m: 2 ** 20 };

function bytesOf(given: string | number): unknown {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([km]?)i?b?$/.exec(String(given).trim().toLowerCase()) ?? [];
  return amount === undefined ? given : Math.round(+amount * UNIT_BYTES[unit]);
}

const SIZE_PROBLEM = 'expected a size such as 500kB or 8MB, up to 256MB';

/** Where a role serves its metrics and health, and the gateway its API. Tokens come from the environment alone. */
export const httpSettings = {
  host: z
    .string()
    .default('127.0.0.1')
    .describe('the address to listen on; beyond loopback the gateway needs TREECAST_TOKEN'),
  port: integer(0, 65_535).optional().describe('the port to listen on (default: 8080, or a free one if that is taken)'),
  httpsCert: text().optional().describe("PEM file of the gateway's certificate chain, to serve HTTPS"),
  httpsKey: text().optional().describe("PEM file of that certificate's key"),
  bodyLimit: z
    .preprocess(
      bytesOf,
      z
        .number(SIZE_PROBLEM)
        .int(SIZE_PROBLEM)
        .min(1, SIZE_PROBLEM)
        .max(2 ** 28, SIZE_PROBLEM),
    )
    .prefault('8MB')
    .describe('the largest body that the gateway takes'),
  rateLimit: integer(0).default(6000).describe('requests a minute that the gateway takes from one address; 0 for any'),
  logLevel: z.enum(['trace', 'debug', 'info', 'warn', 'error', 'silent']).default('info').describe('how much to log'),
};
