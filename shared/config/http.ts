import { z } from 'zod';
import { integer } from './fields.js';

/** Where a role serves its metrics and health, and the gateway its API. */
export const httpSettings = {
  host: z.string().default('127.0.0.1').describe('the address to listen on'),
  port: integer(0, 65_535).optional().describe('the port to listen on (default: 8080, or a free one if that is taken)'),
  logLevel: z.enum(['trace', 'debug', 'info', 'warn', 'error', 'silent']).default('info').describe('how much to log'),
};
