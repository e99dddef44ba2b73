/** As `splice`, which costs more than all the rest of a miss. */
export function removeAt<Item>(list: Item[], index: number, count = 1): void {
  for (let at = index + count; at < list.length; at++) list[at - count] = list[at];
  for (let left = count; left > 0; left--) list.pop();
}
