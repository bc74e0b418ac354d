import assert from 'node:assert/strict';

/** Checks, from a forecast table's key columns alone, that every row is the sum of the leaves under it. */
export function expectCoherent(rows, keys, column = 'forecast') {
  const isSet = (value) => value !== null && value !== '';
  const leavesByPeriod = new Map();
  const periodOf = (row) => `${row.frequency} ${row.ds}`;
  for (const row of rows) {
    if (!leavesByPeriod.has(periodOf(row))) leavesByPeriod.set(periodOf(row), []);
    if (keys.every((key) => isSet(row[key]))) leavesByPeriod.get(periodOf(row)).push(row);
  }
  for (const row of rows) {
    const under = leavesByPeriod
      .get(periodOf(row))
      .filter((leaf) => keys.every((key) => !isSet(row[key]) || leaf[key] === row[key]));
    const sum = under.reduce((total, leaf) => total + Number(leaf[column]), 0);
    const size = under.reduce((total, leaf) => total + Math.abs(leaf[column]), 0);
    assert.ok(
      under.length > 0 && Math.abs(sum - row[column]) <= 1e-12 * size,
      `${row.unique_id} at ${row.ds} is ${row[column]}, and its leaves add up to ${sum}`,
    );
  }
}
