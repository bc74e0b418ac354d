import type { Hierarchy } from './hierarchy.js';
import { TOTAL } from './node-id.js';

/**
 * One distinct name for each node, for tables that have no level column. It is the `unique_id`, or `level:unique_id`
 * for a node below the top whose id is `taken` or is another node's too.
 */
export function nodeLabels(hierarchy: Hierarchy, taken: readonly string[] = []): string[] {
  const used = new Set(taken);
  const repeated = new Set(taken);
  for (const id of hierarchy.ids) if (used.size === used.add(id).size) repeated.add(id);
  return hierarchy.ids.map((id, node) => {
    if (!repeated.has(id) || (node === 0 && !taken.includes(id))) return id;
    let label = id;
    while (used.has(label)) label = `${hierarchy.levelOf(node)}:${label}`;
    used.add(label);
    return label;
  });
}

/**
 * The one of `labels`, which `nodeLabels` made, that stands for the node with this level and id. `ids` are those of the
 * nodes: a label that is one of them is that node's own.
 */
export function labelOf(level: string, id: string, labels: ReadonlySet<string>, ids: ReadonlySet<string>): string {
  let label = `${level}:${id}`;
  while (ids.has(label)) label = `${level}:${label}`;
  return labels.has(label) ? label : id;
}

/**
 * The level index and id in a `level:unique_id` among `labels`. Undefined unless that id repeats, as an id of its own may
 * begin with a level's name too.
 */
export function splitLabel(
  label: string,
  levels: readonly string[],
  labels: ReadonlySet<string>,
): { level: number; id: string } | undefined {
  const level = levels.findIndex((name) => label.startsWith(`${name}:`));
  if (level < 0) return undefined;
  const id = label.slice(levels[level].length + 1);
  const repeats = levels.some((name, other) => other !== level && labels.has(`${name}:${id}`));
  return repeats || (id === TOTAL && labels.has(id)) ? { level, id } : undefined;
}
