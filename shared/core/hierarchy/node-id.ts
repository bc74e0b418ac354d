/** The name of the top level and the id of its one node. */
export const TOTAL = 'total';

/** Stands for an empty key, so that its rows stay in the totals under a name that can be seen. */
export const BLANK = '(blank)';

/** One key value as it stands in an id: `%` and `/` are percent-encoded, so that ids split back without doubt. */
export function encodeKey(value: string): string {
  if (value === '') return BLANK;
  return value.includes('%') || value.includes('/') ? value.replaceAll('%', '%25').replaceAll('/', '%2F') : value;
}

export function joinId(values: readonly string[]): string {
  return values.length === 0 ? TOTAL : values.map(encodeKey).join('/');
}

/** The key values of an id below the total. */
export function splitId(id: string): string[] {
  const parts = id.split('/');
  return id.includes('%') ? parts.map((part) => part.replaceAll('%2F', '/').replaceAll('%25', '%')) : parts;
}
