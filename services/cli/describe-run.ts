import type { Status } from '../../shared/stream/client/status.js';
import { count, listCounts } from './terminal.js';

export function describeRun({
  run,
  origin,
  revision,
  reasons,
  nodes,
  method,
  fallbacks,
  publishedAt,
}: NonNullable<Status['lastRun']>): string {
  const fellBack = listCounts(fallbacks);
  return (
    `Run ${run} from ${origin}${revision > 0 ? ` (revision ${revision})` : ''}: ${count(nodes, 'node')}, ${method}, ` +
    `published ${publishedAt}.${reasons ? ` Made for: ${reasons.join(', ')}.` : ''}${fellBack && ` Fallbacks: ${fellBack}.`}`
  );
}
