import type { TextColumn } from './table.js';

/** Nodes as output tables name them: a `Hierarchy` with its structure's `outputKeys`, or published records. */
export interface NodeNames {
  /** Each node's `unique_id`. */
  readonly ids: readonly string[];
  levelOf(node: number): string;
  /** One value for each output key; undefined where the node sums over the key. */
  keysOf(node: number): readonly (string | undefined)[];
}

export interface NodeRows {
  /** The names of the columns that will follow. A key never takes one of them. */
  readonly following: readonly string[];
  /** The rows that each node gets. Default: 1. */
  readonly repeat?: number | ((node: number) => number);
  /** The nodes are `from .. to`. Default: all. */
  readonly from?: number;
  readonly to?: number;
}

/** The leading columns of an output table: `level, unique_id, <one column a key>`. */
export function nodeColumns(nodes: NodeNames, outputKeys: readonly string[], rows: NodeRows): TextColumn[] {
  const { following, repeat = 1, from = 0, to = nodes.ids.length } = rows;
  const repeatOf = typeof repeat === 'number' ? (): number => repeat : repeat;
  let rowCount = 0;
  for (let node = from; node < to; node++) rowCount += repeatOf(node);

  const names = ['level', 'unique_id', ...freeNames(outputKeys, ['level', 'unique_id', ...following], 'key_')];
  const coded = names.map((name) => ({ name, seen: new Map<string, number>(), codes: new Int32Array(rowCount) }));
  for (let node = from, row = 0; node < to; node++) {
    const end = row + repeatOf(node);
    const texts = [nodes.levelOf(node), nodes.ids[node], ...nodes.keysOf(node)];
    coded.forEach(({ seen, codes }, column) => {
      const text = texts[column];
      let code = text === undefined ? -1 : seen.get(text);
      if (code === undefined) seen.set(text!, (code = seen.size));
      codes.fill(code, row, end);
    });
    row = end;
  }
  return coded.map(({ name, seen, codes }) => ({ kind: 'text', name, dictionary: [...seen.keys()], codes }));
}

/** `names`, with `prefix` before each one that is `taken`, as often as it takes to be free. */
export function freeNames(names: readonly string[], taken: readonly string[], prefix: string): string[] {
  const reserved = new Set(taken);
  const used = new Set([...taken, ...names]);
  return names.map((name) => {
    if (!reserved.has(name)) return name;
    while (used.has(name)) name = prefix + name;
    used.add(name);
    return name;
  });
}
