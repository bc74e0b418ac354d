/**
 * Shares out `count` partitions evenly among members that now hold `owned`, moving as few as it can: each move costs a
 * restore, and a standby must not unseat the member at work. Returns one sorted list for each member.
 */
export function assignPartitions(count: number, owned: readonly (readonly number[])[]): number[][] {
  const free = new Set(Array.from({ length: count }, (_, partition) => partition));
  const shares = owned.map((): number[] => []);
  // Where the count does not divide, the spare partitions stay with those who have most.
  const order = [...owned.keys()].sort((a, b) => owned[b].length - owned[a].length);
  for (const candidates of [(member: number) => owned[member], () => free]) {
    order.forEach((member, rank) => {
      const quota = Math.floor(count / owned.length) + (rank < count % owned.length ? 1 : 0);
      for (const partition of candidates(member)) {
        if (shares[member].length === quota) break;
        if (free.delete(partition)) shares[member].push(partition);
      }
    });
  }
  return shares.map((share) => share.sort((a, b) => a - b));
}
