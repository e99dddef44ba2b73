import { kindOf } from '../file-kinds';
import { nameOf } from '../paths';
import { filesIn, textOf, walk } from '../walk';
import type { Workspace } from '../workspace';
import { applyCompilerOptions, applyLinkerOptions, splitCommandLine } from './command-line';
import type { Description } from './description';
import { isOwnSourceFolder } from './markers';
import { PathResolver } from './path-resolver';

const MAKEFILE = /^(gnu)?makefile$/i;
const ASSIGNMENT = /^ *(?:export +|override +)?(\w+)\s*([:?+]?)=(.*)/;
const CONDITIONAL = /^ *(?:(ifn?(?:eq|def))|(endif))\b/;
const TOOL = /\b(cl|lnk)([67])x(\.exe)?$/;

/**
 * Adds the options and the linker files with which a hand-written makefile calls TI's tools. Only
 * plain variables are followed: nothing is run, and what stands under a condition is left out.
 */
export function applyMakefile(workspace: Workspace, description: Description): void {
  const { root } = description;
  const file = filesIn(workspace, root).find((path) => MAKEFILE.test(nameOf(path)));
  const lines = unconditionalLines(textOf(workspace, file));
  const paths = pathsWithVariables(workspace, root, lines);
  const named = new Set<string>();
  for (const line of lines.filter((each) => each.startsWith('\t'))) {
    const words = splitCommandLine(paths.expand(line)).filter((word) => !/^-[dD].*\$/.test(word));
    const tool = words.map((word) => TOOL.exec(word)).find(Boolean);
    if (!tool) continue;
    description.build.family = `C${tool[2]}000`;
    (tool[1] === 'lnk' ? applyLinkerOptions : applyCompilerOptions)(words, description, paths);
    for (const word of words.filter((each) => kindOf(each) === 'linker')) {
      const found = paths.file(word);
      if (found) named.add(found);
    }
  }
  if (named.size > 0) keepOnly(workspace, description, named);
}

function unconditionalLines(makefile: string): string[] {
  const lines = makefile.replace(/\\\r?\n/g, ' ').split(/\r?\n/);
  let depth = 0;
  return lines
    .map((line) => line.replace(/#.*/, ''))
    .filter((line) => {
      const [, opens, closes] = CONDITIONAL.exec(line) ?? [];
      if (opens) depth++;
      if (closes) depth--;
      return depth <= 0;
    });
}

function pathsWithVariables(workspace: Workspace, root: string, lines: string[]): PathResolver {
  const values = new Map([['CURDIR', root]]);
  for (const line of lines) {
    const [, name, operator, value] = ASSIGNMENT.exec(line) ?? [];
    if (!name || (operator === '?' && values.has(name))) continue;
    const earlier = operator === '+' ? (values.get(name) ?? '') : '';
    values.set(name, `${earlier} ${value.trim()}`.trim());
  }
  const paths = new PathResolver(workspace, root, [root]);
  for (const [name, value] of values) paths.define(name, value);
  return paths;
}

function keepOnly(workspace: Workspace, description: Description, named: Set<string>): void {
  const { root, members, skipped } = description;
  members.push(...named);
  for (const file of walk(workspace, root, (folder) => isOwnSourceFolder(workspace, folder))) {
    if (kindOf(file) !== 'linker' || members.includes(file)) continue;
    skipped.push({ file, reason: 'not named in the makefile' });
  }
}
