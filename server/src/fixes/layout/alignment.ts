import type { Analysis } from '../../analysis/analysis';
import type { CObject, Field } from '../../c/model';
import type { TextEdit } from '../../project/source';
import { fileText, insertion } from '../text/lines';
import { aboveDefinition, pragma } from './pragmas';

/** Edits that raise the alignment of each object to at least `bytes`. */
export function aligned(analysis: Analysis, objects: CObject[], bytes: number): TextEdit[] {
  const edits = new Map<string, TextEdit>();
  for (const object of objects) {
    const { align } = object;
    if (align && align.bytes >= bytes) continue;
    const [edit] = align
      ? [{ span: align.span, text: `${bytes}` }]
      : aboveDefinition(analysis, object, [pragma('DATA_ALIGN', object, bytes)]);
    const key = `${edit.span.file} ${edit.span.start}`;
    edits.set(key, { ...edit, text: (edits.get(key)?.text ?? '') + edit.text });
  }
  return [...edits.values()];
}

/** Undefined where more than array lengths follow the member's name. */
export function alignedMember(
  { sources }: Analysis,
  { span }: Field,
  bytes: number,
): TextEdit | undefined {
  const { file, end } = span;
  const rest = /^(?:\s*\[[^\]]*\])*(?=\s*[,;])/.exec(fileText(sources, file).slice(end))?.[0];
  if (rest === undefined) return undefined;
  return insertion(file, end + rest.length, ` __attribute__((aligned(${bytes})))`);
}
