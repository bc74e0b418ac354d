/** Nodes and levels as a planner would say them. Both follow from `level` and `unique_id` alone. */
import { splitId, TOTAL } from '../../../shared/core/hierarchy/node-id.js';
import { titleParts } from '../../../shared/core/hierarchy/node-title.js';
import type { NodeName } from './place.js';

const depthOf = (level: string): string | undefined => /^depth_(\d+)$/.exec(level)?.[1];

/** With `above`, only the keys that that level lacks. */
export function levelName(level: string, above = TOTAL): string {
  if (level === TOTAL) return 'Total';
  if (depthOf(level)) return `Depth ${depthOf(level)}`;
  return splitId(level)
    .filter((key) => !splitId(above).includes(key))
    .join(' · ');
}

/** With `above`, only what tells the node from the other children of its parent at that level. */
export function nodeName({ level, unique_id }: NodeName, above?: string): string {
  if (level === TOTAL && unique_id === TOTAL) return 'Total';
  const parts = titleParts(level, unique_id);
  if (above === undefined) return parts.join(' · ');
  if (depthOf(level)) return parts.at(-1)!;
  const keys = splitId(level);
  return parts.filter((_, at) => !splitId(above).includes(keys[at])).join(' · ');
}

export const isSameNode = (a: NodeName, b: NodeName): boolean => a.level === b.level && a.unique_id === b.unique_id;
