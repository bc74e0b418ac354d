/**
 * Nodes and levels as a planner would say them. A level's name lists its keys and an id their values, so both follow
 * from `level` and `unique_id` alone.
 * @import { NodeName } from './state.js'
 */

/** @type {(id: string) => string[]} */
const partsOf = (id) => id.split('/').map((part) => part.replaceAll('%2F', '/').replaceAll('%25', '%'));

/** @type {(level: string) => string | undefined} */
const depthOf = (level) => /^depth_(\d+)$/.exec(level)?.[1];

/**
 * With `above`, only the keys that that level lacks.
 * @type {(level: string, above?: string) => string}
 */
export function levelName(level, above = 'total') {
  if (level === 'total') return 'Total';
  if (depthOf(level)) return `Depth ${depthOf(level)}`;
  return partsOf(level)
    .filter((key) => !partsOf(above).includes(key))
    .join(' · ');
}

/**
 * With `above`, only what tells the node from the other children of its parent at that level.
 * @type {(node: NodeName, above?: string) => string}
 */
export function nodeName({ level, unique_id }, above) {
  const values = partsOf(unique_id);
  if (level === 'total' && unique_id === 'total') return 'Total';
  if (above === undefined) return values.join(' · ');
  if (depthOf(level)) return values[values.length - 1];
  const keys = partsOf(level);
  return values.filter((_, at) => !partsOf(above).includes(keys[at])).join(' · ');
}
