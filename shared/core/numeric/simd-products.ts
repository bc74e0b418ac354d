/** Dense products with WebAssembly SIMD. Operands pass through the module's memory in blocks that fit the cache. */
import { PRODUCTS_WASM } from './products-wasm.js';

const BLOCK_ROWS = 64;
const PAGE_BYTES = 65_536;

/** See scripts/wasm/products.as. */
export interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  pack(to: number, from: number, count: number, inner: number, vectorStride: number, innerStride: number): void;
  accumulate(result: number, a: number, b: number, rows: number, width: number, inner: number, isLower: boolean): void;
}

/** Node's types leave WebAssembly out, and `--jitless` leaves it out of Node. */
const { WebAssembly: wasm } = globalThis as unknown as {
  WebAssembly?: {
    validate(bytes: Uint8Array): boolean;
    Module: new (bytes: Uint8Array) => object;
    Instance: new (module: object) => { exports: Kernel };
  };
};

let loaded: Kernel | null | undefined;

/** This thread's kernel, or null on a machine without SIMD. */
export function simdKernel(): Kernel | null {
  if (loaded !== undefined) return loaded;
  const bytes = Uint8Array.from(atob(PRODUCTS_WASM), (character) => character.charCodeAt(0));
  return (loaded = wasm?.validate(bytes) ? new wasm.Instance(new wasm.Module(bytes)).exports : null);
}

/** Consecutive arrays of these lengths in the kernel's memory, valid until the next call. */
function workspace({ memory }: Kernel, ...lengths: number[]): Float64Array[] {
  let end = 0;
  const starts = lengths.map((length) => (end += 64 * Math.ceil(length / 8)) - 64 * Math.ceil(length / 8));
  if (end > memory.buffer.byteLength) memory.grow(Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES));
  return lengths.map((length, at) => new Float64Array(memory.buffer, starts[at], length));
}

/** Writes A·B to `result`. */
export function simdMultiply(
  kernel: Kernel,
  a: Float64Array,
  b: Float64Array,
  inner: number,
  width: number,
  result: Float64Array,
): void {
  const [copy, left, right, sums] = workspace(
    kernel,
    Math.max(BLOCK_ROWS, width) * inner,
    BLOCK_ROWS * inner,
    (width + 3) * inner,
    BLOCK_ROWS * width,
  );
  copy.set(b);
  kernel.pack(right.byteOffset, copy.byteOffset, width, inner, 8, 8 * width);
  for (let first = 0; first < a.length / inner; first += BLOCK_ROWS) {
    const rows = Math.min(BLOCK_ROWS, a.length / inner - first);
    copy.set(a.subarray(first * inner, (first + rows) * inner));
    sums.fill(0);
    kernel.pack(left.byteOffset, copy.byteOffset, rows, inner, 8 * inner, 8);
    kernel.accumulate(sums.byteOffset, left.byteOffset, right.byteOffset, rows, width, inner, false);
    result.set(sums.subarray(0, rows * width), first * width);
  }
}

/** Aᵀ·B; with `isLower`, only its lower triangle can be relied on. */
export function simdCrossProduct(
  kernel: Kernel,
  a: Float64Array,
  aWidth: number,
  b: Float64Array,
  bWidth: number,
  isLower: boolean,
): Float64Array {
  const [copy, left, right, sums] = workspace(
    kernel,
    BLOCK_ROWS * Math.max(aWidth, bWidth),
    BLOCK_ROWS * (aWidth + 3),
    BLOCK_ROWS * (bWidth + 3),
    aWidth * bWidth,
  );
  sums.fill(0);
  for (let first = 0; first < a.length / aWidth; first += BLOCK_ROWS) {
    const rows = Math.min(BLOCK_ROWS, a.length / aWidth - first);
    const pack = (panels: Float64Array, matrix: Float64Array, width: number): number => {
      copy.set(matrix.subarray(first * width, (first + rows) * width));
      kernel.pack(panels.byteOffset, copy.byteOffset, width, rows, 8, 8 * width);
      return panels.byteOffset;
    };
    const packed = pack(left, a, aWidth);
    kernel.accumulate(
      sums.byteOffset,
      packed,
      a === b ? packed : pack(right, b, bWidth),
      aWidth,
      bWidth,
      rows,
      isLower,
    );
  }
  return sums.slice();
}
