import { absolutePath } from '../project/paths';
import { fileURLToPath } from 'node:url';

/** The manual ships beside dist/, so that a rule's page opens without a network. */
export function rulePage(rule: string): string {
  return absolutePath(fileURLToPath(new URL(`../docs/rules/${rule}.md`, import.meta.url)));
}
