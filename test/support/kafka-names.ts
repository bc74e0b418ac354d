import { randomBytes } from 'node:crypto';

/** A name for a topic, group or writer that no other test on a shared broker has. */
export function uniqueName(prefix = 'test') {
  return `${prefix}-${randomBytes(5).toString('hex')}`;
}
