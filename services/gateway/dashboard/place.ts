/** What is on show lives in the address, after the #, so that every view can be linked to and Back works. */
import { queryText } from './api.js';

export interface NodeName {
  readonly level: string;
  readonly unique_id: string;
}

const FIELDS = [
  // `attention` or `adjustments`. Without it, `q` makes a list, and `level` or `id` a node.
  'view',
  // Of attention: the one list to show in full.
  'kind',
  'q',
  'level',
  'id',
  // The level of a node's children, and their order.
  'by',
  'sort',
  // What a node's chart shows: `recent`, `all` or `months`.
  'show',
] as const;

export type Place = Partial<Record<(typeof FIELDS)[number], string>> & {
  /** From 1. */
  readonly page?: number;
};

export type View = 'home' | 'attention' | 'adjustments' | 'list' | 'node';

export const PAGE_SIZE = 25;

export function currentPlace(): Place {
  const given = new URLSearchParams(location.hash.slice(1));
  const page = Math.floor(Number(given.get('page')));
  return {
    ...Object.fromEntries(FIELDS.map((name) => [name, given.get(name) ?? undefined])),
    page: page > 1 ? page : undefined,
  };
}

export function viewOf({ view, kind, q, level, id }: Place): View {
  if (view === 'adjustments') return view;
  if (view === 'attention') return kind === undefined ? 'home' : view;
  if (q !== undefined) return 'list';
  return (level ?? id) === undefined ? 'home' : 'node';
}

export const linkTo = (place: Place): string => `#${queryText(place)}`;

/** The way to another node keeps what the chart shows. */
export const linkToNode = ({ level, unique_id }: NodeName): string =>
  linkTo({ level, id: unique_id, show: currentPlace().show });
