/**
 * A grid is a mapping in which a list always lists candidates. Each item of such a list is a mapping, which is a grid
 * in turn, or one value; so a value that is itself a list stands inside another: `order: [[1, 1, 1], [2, 1, 0]]`.
 */
import { TreecastError } from '../errors.js';
import { identityOf, isFunctions } from '../models/functions.js';
import { Random } from '../numeric/random.js';

export type SearchGrid = Readonly<Record<string, unknown>>;

const MOST_CANDIDATES = 10_000;

export const isMapping = (value: unknown): value is SearchGrid =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !(value instanceof Date) &&
  !isFunctions(value);

const choicesOf = (value: unknown): readonly unknown[] => (Array.isArray(value) ? value : [value]);

/** The grid whose one candidate is `values`. */
export function gridHolding(values: SearchGrid): SearchGrid {
  const held = (value: unknown): unknown => [isMapping(value) ? gridHolding(value) : value];
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, held(value)]));
}

/**
 * `base` with the parts that `top` names replaced. Mappings are merged: one with no `name` into every choice that the
 * base has there, and one with a `name`, or a bare name, only into the choices of that name.
 */
export function overlay(base: SearchGrid, top: SearchGrid): SearchGrid {
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(top)) {
    const below = choicesOf(merged.get(key) ?? []);
    merged.set(
      key,
      choicesOf(value).flatMap((choice) => overlayChoice(below, choice)),
    );
  }
  return Object.fromEntries(merged);
}

function overlayChoice(below: readonly unknown[], choice: unknown): unknown[] {
  const withName = (value: unknown): unknown => (typeof value === 'string' ? { name: value } : value);
  const top = withName(choice);
  if (!isMapping(top)) return [choice];
  const kin = (choice === top ? below.map(withName) : below)
    .filter(isMapping)
    .filter(({ name }) => top.name === undefined || choicesOf(name).includes(top.name));
  return kin.length > 0 ? kin.map((base) => overlay(base, top)) : [choice];
}

/** Equal for equal values, whatever the order of their keys. A bare name equals `{name}`. */
export function keyOf(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (isFunctions(part)) return identityOf(part);
    if (!isMapping(part)) return part;
    const entries = Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1));
    return entries.length === 1 && entries[0][0] === 'name' ? part.name : Object.fromEntries(entries);
  });
}

/** Numbered candidates, none of which is built until it is asked for. */
interface Space {
  readonly size: bigint;
  at(index: bigint): unknown;
}

function unionOf(choices: readonly unknown[], path: string): Space {
  if (choices.length === 0) {
    const remedy = 'List at least one; an empty list as the value itself is written [[]]';
    throw new TreecastError('BAD_SETTING', `The grid lists no candidate for ${path}. ${remedy}.`);
  }
  const distinct = [...new Map(choices.map((choice) => [keyOf(choice), choice])).values()];
  const parts = distinct.map((choice) =>
    isMapping(choice) ? productOf(choice, path) : { size: 1n, at: () => choice },
  );
  return {
    size: parts.reduce((sum, { size }) => sum + size, 0n),
    at(index) {
      let part = 0;
      while (index >= parts[part].size) index -= parts[part++].size;
      return parts[part].at(index);
    },
  };
}

/** The last key varies fastest. A choice of null leaves its key out. */
function productOf(grid: SearchGrid, path: string): Space {
  const axes = Object.entries(grid).map(([key, value]) => ({
    key,
    space: unionOf(choicesOf(value), path ? `${path}.${key}` : key),
  }));
  const size = axes.reduce((product, { space }) => product * space.size, 1n);
  return {
    size,
    at(index) {
      let stride = size;
      const entries = axes.map(({ key, space }) => [key, space.at((index / (stride /= space.size)) % space.size)]);
      return Object.fromEntries(entries.filter(([, value]) => value !== null && value !== undefined)) as SearchGrid;
    },
  };
}

/** The candidates of all `grids`, in order and without repeats; or `budget` of them at random, unless that is -1. */
export function drawCandidates(grids: readonly SearchGrid[], budget: number, seed: number): SearchGrid[] {
  const space = unionOf(grids, '');
  if ((budget < 0 || budget > MOST_CANDIDATES) && space.size > MOST_CANDIDATES) {
    throw new TreecastError(
      'LIMIT',
      `The grid has ${space.size.toLocaleString('en-US')} candidates. Set budget to ${MOST_CANDIDATES} or fewer.`,
    );
  }
  const drawn = new Map<string, { index: bigint; values: SearchGrid }>();
  const next = budget < 0 ? (turn: bigint): bigint => turn : shuffled(space.size, new Random(seed));
  for (let turn = 0n; turn < space.size && drawn.size !== budget; turn++) {
    const index = next(turn);
    const values = space.at(index) as SearchGrid;
    if (!drawn.has(keyOf(values))) drawn.set(keyOf(values), { index, values });
  }
  return [...drawn.values()].sort((a, b) => (a.index < b.index ? -1 : 1)).map(({ values }) => values);
}

/** Fisher and Yates's shuffle of `0 .. size`, a turn at a time, which stores only the places that it has disturbed. */
function shuffled(size: bigint, random: Random): (turn: bigint) => bigint {
  const moved = new Map<bigint, bigint>();
  return (turn) => {
    // Drawing 32 bits more than the size needs makes the remainder all but uniform.
    let bits = 0n;
    for (let room = size << 32n; room > 0n; room >>= 32n) bits = (bits << 32n) | BigInt(random.below(2 ** 32));
    const other = turn + (bits % (size - turn));
    const index = moved.get(other) ?? other;
    moved.set(other, moved.get(turn) ?? turn);
    return index;
  };
}
