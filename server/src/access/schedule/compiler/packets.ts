/** What decides which accesses can share an execute packet. */
export interface Issued {
  write: boolean;
  alone: boolean;
}

/**
 * Spreads accesses over `cycles`, in order, and gives each one's distance from the one before it;
 * the first counts from the last of the pass before. Two share a cycle only where they must, and
 * two loads or two stores rather than one of each.
 */
export function gapsOf(accesses: Issued[], cycles: number): number[] {
  const joined = accesses.map(() => false);
  let packets = accesses.length;
  for (const mixes of [false, true]) {
    for (let index = 1; index < accesses.length && packets > cycles; index++) {
      const [first, second] = [accesses[index - 1], accesses[index]];
      const isTaken = joined[index - 1] || joined[index] || joined[index + 1];
      if (isTaken || first.alone || second.alone) continue;
      if (!mixes && first.write !== second.write) continue;
      joined[index] = true;
      packets--;
    }
  }
  const spare = Math.max(cycles - packets, 0);
  let packet = 0;
  return joined.map((isJoined) => {
    if (isJoined) return 0;
    packet++;
    return 1 + Math.ceil((packet * spare) / packets) - Math.ceil(((packet - 1) * spare) / packets);
  });
}
