import { List } from '../list';

const bases = changetype<List>(memory.data(offsetof<List>()));
const groupsOfRows = changetype<List>(memory.data(offsetof<List>()));

/** Returns where the host must write each group's base. */
export function reserveBases(groups: i32): usize {
  bases.clear();
  return bases.extend(groups * 4);
}

/** Returns where the host must write each row's group. */
export function reserveGroups(rows: i32): usize {
  groupsOfRows.clear();
  return groupsOfRows.extend(rows * 4);
}

export function baseOf(group: i32): i32 {
  return load<i32>(bases.start + group * 4);
}

export function groupOf(row: i32): i32 {
  return load<i32>(groupsOfRows.start + row * 4);
}

export function rowCount(): i32 {
  return i32(groupsOfRows.bytes / 4);
}
