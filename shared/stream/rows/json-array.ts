/** Finds the items of a JSON array in its bytes. Parsing and writing them anew would change some: 1e999, or a long id. */

const [SPACE, QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from(' "\\,[]{}');

/** Where the array opens, where each comma between its items is, and where it closes, if it does. */
export function* separatorsOf(bytes: Uint8Array): Generator<number> {
  const start = bytes.indexOf(OPEN_LIST);
  yield start;
  for (let at = start + 1, depth = 1; depth > 0 && at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) at += +(bytes[at] === BACKSLASH);
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
    if (depth === 0 || (depth === 1 && byte === COMMA)) yield at;
  }
}

/**
 * Cuts an array between its items into arrays of at most `mostBytes`; a longer item gets one to itself. If the whole is
 * not valid JSON, neither is one of the parts.
 */
export function* splitArray(bytes: Uint8Array, mostBytes: number): Generator<Buffer> {
  // A part is the bytes between two separators, `from` and `last`, with brackets in their place.
  let [from, last] = [-1, -1];
  const end = bytes.findLastIndex((byte) => byte > SPACE) + 1;
  const partUpTo = (to: number): Buffer => Buffer.from(bytes.subarray(from, to)).fill(OPEN_LIST, 0, 1);
  for (const at of separatorsOf(bytes)) {
    if (from < 0) from = at;
    else if (last > from && (bytes[at] === COMMA ? at + 1 : end) - from > mostBytes) {
      yield partUpTo(last + 1).fill(CLOSE_LIST, last - from);
      from = last;
    }
    last = at;
  }
  yield partUpTo(end);
}
