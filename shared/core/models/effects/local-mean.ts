/**
 * For each period, the sum of `amounts` over the sum of `sizes` around it, with weights that fall by e over `reach`
 * periods. The period itself is left out, so that the result is a fair guess at it.
 */
export function localRatio(amounts: Float64Array, sizes: Float64Array, reach: number, out: Float64Array): void {
  const n = out.length;
  const kept = Math.exp(-1 / reach);
  const sizesBefore = new Float64Array(n);
  let [allAmounts, allSizes] = [0, 0];
  for (let t = 0, amount = 0, size = 0; t < n; t++) {
    out[t] = amount;
    sizesBefore[t] = size;
    amount = kept * amount + amounts[t];
    size = kept * size + sizes[t];
    allAmounts += amounts[t];
    allSizes += sizes[t];
  }
  for (let t = n - 1, amount = 0, size = 0; t >= 0; t--) {
    const around = sizesBefore[t] + size;
    out[t] = around > 1e-200 ? (out[t] + amount) / around : allAmounts / allSizes || 0;
    amount = kept * amount + amounts[t];
    size = kept * size + sizes[t];
  }
}
