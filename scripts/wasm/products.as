// The kernel of shared/core/numeric/matrix-product.ts, in AssemblyScript. Pointers and strides are in bytes.
// After a change, run `node scripts/wasm/build.js`.

/**
 * Copies `count` vectors of `inner` values into panels of four, interleaved, so that the product reads memory in order.
 * The last panel is filled up with zeros.
 */
export function pack(to: usize, from: usize, count: i32, inner: i32, vectorStride: usize, innerStride: usize): void {
  for (let first = 0; first < count; first += 4) {
    let source = from + first * vectorStride;
    const left = count - first;
    for (let k = 0; k < inner; k++, source += innerStride, to += 32) {
      store<f64>(to, load<f64>(source));
      store<f64>(to, left > 1 ? load<f64>(source + vectorStride) : 0, 8);
      store<f64>(to, left > 2 ? load<f64>(source + 2 * vectorStride) : 0, 16);
      store<f64>(to, left > 3 ? load<f64>(source + 3 * vectorStride) : 0, 24);
    }
  }
}

@inline
function addRow(to: usize, low: v128, high: v128, columns: i32): void {
  if (columns >= 4) {
    v128.store(to, f64x2.add(v128.load(to), low));
    v128.store(to, f64x2.add(v128.load(to, 16), high), 16);
    return;
  }
  store<f64>(to, load<f64>(to) + f64x2.extract_lane(low, 0));
  if (columns > 1) store<f64>(to, load<f64>(to, 8) + f64x2.extract_lane(low, 1), 8);
  if (columns > 2) store<f64>(to, load<f64>(to, 16) + f64x2.extract_lane(high, 0), 16);
}

/**
 * Adds the inner products of the packed vectors of `a` and `b` to `result`, `rows` by `width`, a tile of four by four at
 * a time. With `isLower`, the tiles above the diagonal are left out. There is no fused multiply-add, so every
 * processor gives the same bits.
 */
export function accumulate(result: usize, a: usize, b: usize, rows: i32, width: i32, inner: i32, isLower: bool): void {
  const stride = <usize>width * 8;
  for (let row = 0; row < rows; row += 4) {
    const last = isLower ? row + 1 : width;
    for (let column = 0; column < last; column += 4) {
      let x = a + <usize>row * inner * 8;
      let y = b + <usize>column * inner * 8;
      const end = x + <usize>inner * 32;
      let low0 = f64x2.splat(0), low1 = low0, low2 = low0, low3 = low0;
      let high0 = low0, high1 = low0, high2 = low0, high3 = low0;
      for (; x < end; x += 32, y += 32) {
        const low = v128.load(y), high = v128.load(y, 16);
        let factor = v128.load64_splat(x);
        low0 = f64x2.add(low0, f64x2.mul(factor, low));
        high0 = f64x2.add(high0, f64x2.mul(factor, high));
        factor = v128.load64_splat(x, 8);
        low1 = f64x2.add(low1, f64x2.mul(factor, low));
        high1 = f64x2.add(high1, f64x2.mul(factor, high));
        factor = v128.load64_splat(x, 16);
        low2 = f64x2.add(low2, f64x2.mul(factor, low));
        high2 = f64x2.add(high2, f64x2.mul(factor, high));
        factor = v128.load64_splat(x, 24);
        low3 = f64x2.add(low3, f64x2.mul(factor, low));
        high3 = f64x2.add(high3, f64x2.mul(factor, high));
      }
      const to = result + row * stride + <usize>column * 8;
      addRow(to, low0, high0, width - column);
      if (row + 1 < rows) addRow(to + stride, low1, high1, width - column);
      if (row + 2 < rows) addRow(to + 2 * stride, low2, high2, width - column);
      if (row + 3 < rows) addRow(to + 3 * stride, low3, high3, width - column);
    }
  }
}
