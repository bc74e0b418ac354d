/**
 * Tall products, cut into pieces of rows that helpers can share. The cuts and the order of the sums follow from the sizes
 * alone, so the result has the same bits with any number of helpers.
 */
import { simdCrossProduct, simdMultiply, type Kernel } from './simd-products.js';
import { addScaled } from './sparse-rows.js';

const [MULTIPLY, CROSS, SYMMETRIC, SQUARE] = [0, 1, 2, 3];
export const HELPER_VALUES = 2 ** 20;
/** A helper's memory holds a piece: a quarter of it for each tall matrix, and the rest for the small one. */
const PIECE_VALUES = HELPER_VALUES / 4;
const LEAST_PIECE_ROWS = 256;

/** Something that computes pieces beside this thread, with `computePiece`. */
export interface ProductHelper {
  /** `HELPER_VALUES` long: a piece's operands, and then its result. */
  readonly values: Float64Array;
  isIdle(): boolean;
  start(piece: readonly number[]): void;
  /** Returns once the piece is done. False if the helper has gone, and the caller must do that piece itself. */
  finish(): boolean;
}

let helpers: readonly ProductHelper[] = [];

/** Does `work`, sharing its large products with these helpers. */
export function withHelpers<Result>(given: readonly ProductHelper[], work: () => Result): Result {
  helpers = given;
  try {
    return work();
  } finally {
    helpers = [];
  }
}

/** `tall` has `height` columns, and `other` has `width`. `small` is `height` × `width`. */
interface Operands {
  readonly tall: Float64Array;
  readonly other: Float64Array;
  readonly small: Float64Array;
}

function operandsOn(values: Float64Array, rows: number, height: number, width: number): Operands {
  return {
    tall: values.subarray(0, rows * height),
    other: values.subarray(PIECE_VALUES, PIECE_VALUES + rows * width),
    small: values.subarray(2 * PIECE_VALUES, 2 * PIECE_VALUES + height * width),
  };
}

/** How a product treats the rows `from` up to `to`: by itself, or by loading a helper and taking its result. */
interface Pieces {
  /** Works the piece out, and returns what takes it into the result once the pieces before it are in. */
  alone(from: number, to: number): () => void;
  load(operands: Operands, from: number, to: number): void;
  take(operands: Operands, from: number, to: number): void;
}

/** Works in rounds: a piece for each idle helper, then one for this thread. Results are taken in the rows' order. */
function inPieces(kind: number, rows: number, height: number, width: number, pieces: Pieces): void {
  const fitting = Math.floor(PIECE_VALUES / Math.max(height, width));
  const isShareable = fitting >= LEAST_PIECE_ROWS && height * width <= 2 * PIECE_VALUES;
  const step = isShareable ? fitting : rows;
  for (let next = 0; next < rows;) {
    const handed: [ProductHelper, Operands, number][] = [];
    for (const helper of helpers.filter((helper) => helper.isIdle())) {
      if (next + step >= rows) break;
      const operands = operandsOn(helper.values, step, height, width);
      pieces.load(operands, next, next + step);
      helper.start([kind, step, height, width]);
      handed.push([helper, operands, next]);
      next += step;
    }
    const end = Math.min(rows, next + step);
    const finish = pieces.alone(next, end);
    for (const [helper, operands, from] of handed) {
      if (helper.finish()) pieces.take(operands, from, from + step);
      else pieces.alone(from, from + step)();
    }
    finish();
    next = end;
  }
}

/** A·B, for A of any rows × `inner` and B of `inner` × `width`. */
export function piecedMultiply(
  kernel: Kernel,
  a: Float64Array,
  b: Float64Array,
  inner: number,
  width: number,
): Float64Array {
  const result = new Float64Array((a.length / inner) * width);
  inPieces(MULTIPLY, a.length / inner, inner, width, {
    alone(from, to) {
      simdMultiply(kernel, a.subarray(from * inner, to * inner), b, inner, width, result.subarray(from * width));
      return () => {};
    },
    load({ tall, small }, from, to) {
      tall.set(a.subarray(from * inner, to * inner));
      small.set(b);
    },
    take: ({ other }, from) => result.set(other, from * width),
  });
  return result;
}

/** Aᵀ·B; with `isLower`, only its lower triangle can be relied on. */
export function piecedCrossProduct(
  kernel: Kernel,
  a: Float64Array,
  aWidth: number,
  b: Float64Array,
  bWidth: number,
  isLower: boolean,
): Float64Array {
  const result = new Float64Array(aWidth * bWidth);
  const add = (part: Float64Array): void => addScaled(result, 0, part, 0, result.length, 1);
  const kind = !isLower ? CROSS : a === b ? SQUARE : SYMMETRIC;
  inPieces(kind, a.length / aWidth, aWidth, bWidth, {
    alone(from, to) {
      const left = a.subarray(from * aWidth, to * aWidth);
      const right = a === b ? left : b.subarray(from * bWidth, to * bWidth);
      const part = simdCrossProduct(kernel, left, aWidth, right, bWidth, isLower);
      return () => add(part);
    },
    load({ tall, other }, from, to) {
      tall.set(a.subarray(from * aWidth, to * aWidth));
      if (kind !== SQUARE) other.set(b.subarray(from * bWidth, to * bWidth));
    },
    take: ({ small }) => add(small),
  });
  return result;
}

/** A helper's part: computes the piece whose operands are in `values`, and leaves the result there. */
export function computePiece(kernel: Kernel, [kind, rows, height, width]: Int32Array, values: Float64Array): void {
  const { tall, other, small } = operandsOn(values, rows, height, width);
  if (kind === MULTIPLY) simdMultiply(kernel, tall, small, height, width, other);
  else small.set(simdCrossProduct(kernel, tall, height, kind === SQUARE ? tall : other, width, kind !== CROSS));
}
