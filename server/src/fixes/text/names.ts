import type { Analysis } from '../../analysis/analysis';
import { fileText } from './lines';

/** `wanted`, numbered if need be, so that it is no symbol and no word in a file that sees `file`. */
export function freshName(
  { link, sources, project }: Analysis,
  file: string,
  wanted: string,
): string {
  const { units, objects, functions } = link.program;
  const neighbours = units
    .filter(({ files }) => files.includes(file))
    .flatMap(({ files }) => files);
  const texts = [...new Set([...neighbours, ...project.assemblyFiles])].map((each) =>
    fileText(sources, each),
  );
  const isTaken = (name: string): boolean =>
    objects.has(name) ||
    functions.has(name) ||
    name in { ...project.build.defines, ...project.settings.defines } ||
    texts.some((text) => mentions(text, name));
  let name = wanted;
  for (let number = 2; isTaken(name); number++) name = `${wanted}${number}`;
  return name;
}

/** With or without the underscore that COFF puts before C names. */
export function mentions(text: string, name: string): boolean {
  return text.includes(name) && occurrences(text, name).length > 0;
}

export function occurrences(text: string, name: string): number[] {
  const word = new RegExp(`(?<![\\w$])_?${name.replace(/\W/g, '\\$&')}(?![\\w$])`, 'g');
  return [...text.matchAll(word)].map(({ index }) => index);
}
