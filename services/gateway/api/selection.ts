/** How a request names a run, a level, a node and a page. */
import { z } from 'zod';
import { quote } from '../../../shared/core/errors.js';
import type { Feed } from '../feed.js';
import { findNode } from '../node-index.js';
import { Refusal, type RefusalCode } from '../refusal.js';
import type { Snapshot } from '../snapshot.js';

export const wholeNumber = z.coerce.number('expected a whole number').int('expected a whole number').min(0);

export const runQuery = {
  run: wholeNumber.optional().describe('Answer from this run, or fail with 409.'),
};

export const limitQuery = { limit: wholeNumber.min(1).max(1000).default(100).describe('The most on one page.') };

export const pageQuery = { offset: wholeNumber.default(0).describe('How many to skip.'), ...limitQuery, ...runQuery };

/** What a route that calls `snapshotOf` can refuse. */
export const RUN_REFUSALS: readonly RefusalCode[] = ['NOT_FOUND', 'RUN_CHANGED', 'UNAVAILABLE'];

/** A handler calls this once, and takes all that it says from the result. */
export function snapshotOf({ snapshot, problem }: Feed, run: number | undefined): Snapshot {
  if (!snapshot && problem !== undefined) throw new Refusal('UNAVAILABLE', problem);
  if (!snapshot) throw new Refusal('NOT_FOUND', 'No run has been published yet. /api/status says what it waits for.');
  if (run === undefined || run === snapshot.run.run) return snapshot;
  throw new Refusal('RUN_CHANGED', `Run ${snapshot.run.run} is being served, not run ${run}. Start again without run.`);
}

/** The consecutive nodes that are all of a run, one level, or one node. An id needs no level unless several have it. */
export function rangeOf({ run, columns }: Snapshot, level?: string, id?: string): [from: number, to: number] {
  const index = run.levels.indexOf(level ?? run.levels[0]);
  if (index < 0) {
    throw new Refusal('NOT_FOUND', `Run ${run.run} has no level ${quote(level)}, only ${run.levels.join(', ')}.`);
  }
  if (id === undefined) {
    return level === undefined ? [0, run.nodes] : [columns.levelOffsets[index], columns.levelOffsets[index + 1]];
  }
  const levels = level === undefined ? [...run.levels.keys()] : [index];
  const found = levels.map((each) => findNode(columns, each, id)).filter((node) => node >= 0);
  if (found.length === 1) return [found[0], found[0] + 1];
  if (found.length > 1) throw new Refusal('BAD_INPUT', `Several levels have a node ${quote(id)}. Give the level too.`);
  const place = level === undefined ? '' : ` at level ${quote(level)}`;
  throw new Refusal('NOT_FOUND', `Run ${run.run} has no node ${quote(id)}${place}.`);
}

/** Returns a function that tells whether a named node shares a leaf with `node`, so that adjusting it moves `node`. */
export function overlaps(snapshot: Snapshot, node: number): (other: { level: string; unique_id: string }) => boolean {
  const nodes = new Set(snapshot.overlapping(node));
  return ({ level, unique_id }) => nodes.has(findNode(snapshot.columns, snapshot.run.levels.indexOf(level), unique_id));
}

export function linkTo(path: string, query: Readonly<Record<string, string | number | boolean | undefined>>): string {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return `${path}?${new URLSearchParams(given.map(([name, value]): [string, string] => [name, `${value}`])).toString()}`;
}
