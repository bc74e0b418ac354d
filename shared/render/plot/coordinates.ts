/** Where nodes are: from a table of coordinates, or from the attributes of a tree. */
import { quote, TreecastError } from '../../core/errors.js';
import { encodeKey, joinId } from '../../core/hierarchy/node-id.js';
import { TreeStructure, uniqueIdsOf } from '../../core/hierarchy/tree-structure.js';
import { foldName, isUnnamed, listNames } from '../../table/column-plan.js';
import { numberColumn, textColumn } from '../../table/columns.js';
import { parseNumber } from '../../table/numbers.js';
import { readTable, sourceName } from '../../table/read-table.js';
import { badInput, type ColumnChoice } from '../../table/reading.js';
import type { Table } from '../../table/table.js';
import { sourceOf, type Data } from '../../table/table-result.js';
import { counted } from './draw/figures.js';
import type { Position } from './draw/projection.js';
import { leavesOf, nodesIn, type Nodes } from './nodes.js';
import type { Sources } from './sources.js';

export interface Located {
  readonly positions: ReadonlyMap<number, Position>;
  /** Whole sentences on what is not on the map. */
  readonly cautions: readonly string[];
}

const AXES = [/^(longitude|long?|lng)$/, /^(latitude|lat)$/];

const axesAmong = (names: readonly string[]): (string | undefined)[] =>
  AXES.map((axis) => names.find((name) => axis.test(foldName(name))));

export async function locate(
  sources: Sources,
  coordinates: Data | undefined,
  level: string | undefined,
): Promise<Located> {
  const { nodes } = sources;
  const named = coordinates === undefined ? treePositions(sources) : await tablePositions(coordinates, sources);
  const { matched, strays } = match(named, nodes, nodesIn(nodes, level));
  if (matched.size === 0) {
    const [example] = named.keys();
    const problem = `No node${level ? ` of ${level}` : ''} has coordinates: they name the likes of ${quote(example)}`;
    throw new TreecastError('BAD_INPUT', `${problem}, and ids look like ${quote(nodes.ids.at(-1))}.`);
  }
  const { positions, unplaced } = finest(matched, nodes);
  const cautions = [
    unplaced > 0 && `Not on the map, for want of coordinates: ${counted(unplaced, 'leaf', 'leaves')}.`,
    level === undefined &&
      strays.length > 0 &&
      `Left out ${counted(strays.length, 'place')} that named no node, or several, such as ${quote(strays[0])}.`,
  ];
  return { positions, cautions: cautions.filter((caution) => caution !== false) };
}

function treePositions({ structure }: Sources): Map<string, Position> {
  const positions = new Map<string, Position>();
  if (structure instanceof TreeStructure) {
    const ids = uniqueIdsOf(structure.tree);
    for (const { attributes, index, id } of structure.tree.nodes) {
      const cells = axesAmong(Object.keys(attributes)).map((name) => (name && attributes[name]) ?? '');
      if (cells.every((cell) => cell === '')) continue;
      const [longitude, latitude] = cells.map((cell) => (typeof cell === 'string' ? parseNumber(cell) : Number(cell)));
      positions.set(ids[index], checked([longitude, latitude], `The tree's node ${quote(id)}`));
    }
  }
  if (positions.size > 0) return positions;
  throw new TreecastError(
    'BAD_SETTING',
    'A map needs coordinates. Give a table of nodes with latitude and longitude as coordinates, or a tree with those columns.',
  );
}

/** Rows may repeat, so the data themselves will do if they carry coordinates. */
async function tablePositions(data: Data, { settings, structure }: Sources): Promise<Map<string, Position>> {
  const source = await sourceOf(data);
  let chosen!: { text: string[]; numbers: string[] };
  const choose = ({ columns }: Table): ColumnChoice => {
    const names = columns.map(({ name }) => name);
    const numbers = axesAmong(names).filter((name) => name !== undefined);
    const others = names.filter((name) => !numbers.includes(name) && !isUnnamed(name));
    if (numbers.length < 2 || others.length === 0) {
      const problem = `coordinates need the columns unique_id, latitude and longitude, and there are ${listNames(names)}.`;
      throw badInput(sourceName(source), problem);
    }
    const among = (wanted: readonly string[]): string[] =>
      wanted.flatMap((key) => others.filter((name) => foldName(name) === foldName(key)));
    const text = [among(['unique_id']), among(structure?.keyColumns ?? []), others.slice(0, 1)].find(
      ({ length }) => length > 0,
    )!;
    return (chosen = { text, numbers });
  };
  const { table, place } = await readTable(source, { formulaGuard: settings.formulaGuard }, { choose });
  const keys = chosen.text.map((name) => textColumn(table, name));
  const [longitudes, latitudes] = chosen.numbers.map((name) => numberColumn(table, name).values);
  const positions = new Map<string, Position>();
  for (let row = 0; row < table.rowCount; row++) {
    if (Number.isNaN(longitudes[row]) && Number.isNaN(latitudes[row])) continue;
    const values = keys.map(({ dictionary, codes }) => dictionary[codes[row]] ?? '');
    const name = values.length === 1 ? values[0] : joinId(values);
    const known = positions.get(name);
    if (!known) positions.set(name, checked([longitudes[row], latitudes[row]], place(row)));
    else if (known[0] !== longitudes[row] || known[1] !== latitudes[row]) {
      throw badInput(place(row), `${quote(name)} has other coordinates in an earlier row. Give each node one place.`);
    }
  }
  if (positions.size === 0) throw badInput(sourceName(source), 'no row has coordinates.');
  return positions;
}

function checked([longitude, latitude]: Position, place: string): Position {
  if (Number.isNaN(longitude + latitude))
    throw badInput(place, 'latitude and longitude are not both numbers. Give both, or neither.');
  if (Math.abs(latitude) <= 90 && longitude >= -180 && longitude <= 360) return [longitude, latitude];
  const problem = `latitude ${latitude} and longitude ${longitude} are no place on Earth`;
  throw badInput(place, `${problem}. Give both in decimal degrees, and check that they are not swapped.`);
}

/** A name is a node's id or its last keys. One that fits several levels belongs to the level that most names fit. */
function match(
  named: ReadonlyMap<string, Position>,
  { ids, nodeLevels, levels }: Nodes,
  among: readonly number[],
): { matched: Map<number, Position>; strays: string[] } {
  const spellings = new Map(
    [...named.keys()].flatMap((name) => [encodeKey(name), name].map((id) => [id, name] as const)),
  );
  const candidates = new Map([...named.keys()].map((name): [string, number[]] => [name, []]));
  for (const node of among) {
    const keys = ids[node].split('/');
    const name = keys.map((_, at) => spellings.get(keys.slice(at).join('/'))).find((found) => found !== undefined);
    if (name !== undefined) candidates.get(name)!.push(node);
  }
  const votes = new Int32Array(levels.length);
  for (const found of candidates.values())
    for (const level of new Set(found.map((node) => nodeLevels[node]))) votes[level]++;
  const [matched, strays] = [new Map<number, Position>(), [] as string[]];
  for (const [name, found] of candidates) {
    const [best, next] = found.sort(
      (a, b) => votes[nodeLevels[b]] - votes[nodeLevels[a]] || nodeLevels[a] - nodeLevels[b],
    );
    if (found.length === 0 || nodeLevels[best] === nodeLevels[next]) strays.push(name);
    else matched.set(best, named.get(name)!);
  }
  return { matched, strays };
}

/** Leaves out a node with a placed node below it, so that nothing is drawn twice. */
function finest(
  matched: Map<number, Position>,
  { summing, nodeLevels }: Nodes,
): { positions: Map<number, Position>; unplaced: number } {
  if (!summing) return { positions: matched, unplaced: 0 };
  const isPlaced = new Uint8Array(summing.leafCount);
  const kept = [...matched]
    .sort(([a], [b]) => nodeLevels[b] - nodeLevels[a])
    .filter(([node]) => {
      const leaves = leavesOf(summing, node);
      if (leaves.some((leaf) => isPlaced[leaf])) return false;
      for (const leaf of leaves) isPlaced[leaf] = 1;
      return true;
    });
  return { positions: new Map(kept), unplaced: isPlaced.filter((placed) => !placed).length };
}
