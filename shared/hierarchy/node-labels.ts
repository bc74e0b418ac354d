import type { Hierarchy } from './hierarchy.js';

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
