const density = (z: number): number => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);

/** P(Z ≤ z) for a standard normal Z, accurate to about 1e-13 relative, far into the lower tail too. */
export function normalCdf(z: number): number {
  if (z > 0) return 1 - normalCdf(-z);
  if (z < -2.5) {
    // Laplace's continued fraction for Mills' ratio.
    let fraction = -z;
    for (let k = 100; k > 0; k--) fraction = -z + k / fraction;
    return density(z) / fraction;
  }
  let sum = z;
  for (let k = 3, term = z; Math.abs(term) > 1e-17; k += 2) sum += term *= (z * z) / k;
  return 0.5 + density(z) * sum;
}

/** The z with P(Z ≤ z) = `probability`, which lies strictly between 0 and 1. Too slow for inner loops. */
export function normalQuantile(probability: number): number {
  if (probability === 0.5) return 0;
  if (probability > 0.5) return -normalQuantile(1 - probability);
  // log Φ is concave, so Newton's method on it climbs to the root from this start, which lies below it.
  let z = -Math.sqrt(-2 * Math.log(probability));
  for (let step = 0; step < 12; step++) {
    const cdf = normalCdf(z);
    z -= (Math.log(cdf / probability) * cdf) / density(z);
  }
  return z;
}
