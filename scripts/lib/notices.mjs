// The bundles hold other people's packages, whose licences must travel with them.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { root } from './run.mjs';

const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;
const RULE = `\n\n${'-'.repeat(80)}\n\n`;

/** `inputs` are the paths of all that is shipped. */
export function writeNotices(file, inputs) {
  const folders = inputs.flatMap((input) => PACKAGE_FOLDER.exec(resolve(root, input))?.[0] ?? []);
  const notices = new Set([...new Set(folders)].map(noticeOf));
  writeFileSync(file, `${[...notices].sort().join(RULE)}\n`);
}

function noticeOf(folder) {
  const read = (name) => readFileSync(resolve(folder, name), 'utf8').trim();
  const { name, version, license } = JSON.parse(read('package.json'));
  const texts = readdirSync(folder).filter((each) => /^licen[cs]e/i.test(each));
  return [`${name} ${version} (${license})`, ...texts.map(read)].join('\n\n');
}
