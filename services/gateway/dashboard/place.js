/** What is on show lives in the address, after the #, so that every view can be linked to and Back works. */
import { queryText } from './api.js';

/**
 * @typedef {object} Place A list if it has `q`; otherwise a node, by default the top one.
 * @property {string} [q]
 * @property {string} [level]
 * @property {string} [id]
 * @property {string} [by] The level of the children.
 * @property {string} [sort]
 * @property {number} [page] From 1.
 */

export const PAGE_SIZE = 25;

/** @returns {Place} */
export function currentPlace() {
  const given = new URLSearchParams(location.hash.slice(1));
  const [q, level, id, by, sort] = ['q', 'level', 'id', 'by', 'sort'].map((name) => given.get(name) ?? undefined);
  const page = Math.floor(Number(given.get('page')));
  return { q, level, id, by, sort, page: page > 1 ? page : undefined };
}

/** @type {(place: Place) => string} */
export const linkTo = (place) => `#${queryText(place)}`;

/** @type {(node: import('./state.js').NodeName) => string} */
export const linkToNode = ({ level, unique_id }) => linkTo({ level, id: unique_id });
