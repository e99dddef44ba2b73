/** As `splice`, without the array of removed items that it would make at every miss. */
export function removeAt<Item>(list: Item[], index: number, count = 1): void {
  for (let at = index + count; at < list.length; at++) list[at - count] = list[at];
  for (let left = count; left > 0; left--) list.pop();
}
