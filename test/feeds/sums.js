/** The cells of the leaves' actuals that are not zero, as `{ 'A 2024-01-03': 12.5 }`, to the cent. Periods are days. */
export function sumsOf(actuals, level) {
  const cells = actuals
    .filter((record) => record.level === level)
    .flatMap(({ unique_id: id, start, values }) =>
      values.map((value, at) => [
        `${id} ${new Date(Date.parse(start) + at * 86_400_000).toISOString().slice(0, 10)}`,
        Math.round(value * 100) / 100,
      ]),
    );
  return Object.fromEntries(cells.filter(([, value]) => value !== 0));
}
