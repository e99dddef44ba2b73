/** The linker's wildcards: `*` is any run of characters and `?` any one. */
export function matchesPattern(pattern: string, text: string): boolean {
  let at = 0;
  let star = -1;
  let starredTo = 0;
  for (let index = 0; index < text.length;) {
    if (pattern[at] === '*') {
      star = at++;
      starredTo = index;
    } else if (pattern[at] === '?' || pattern[at] === text[index]) {
      at++;
      index++;
    } else if (star >= 0) {
      at = star + 1;
      index = ++starredTo;
    } else {
      return false;
    }
  }
  return /^\**$/.test(pattern.slice(at));
}

/** A name or pattern takes subsections too, as `.far` takes `.far:buffer`. */
export function selectsSection(pattern: string, section: string): boolean {
  return matchesPattern(pattern, section) || matchesPattern(`${pattern}:*`, section);
}
