import type { DramSystem } from '#simcore/dram/system';

/** A sentence for a finding that needs the page size and the bank count, where those are a guess. */
export function doubtAboutGeometry({ isGeometryKnown, name }: DramSystem): string | undefined {
  if (isGeometryKnown) return undefined;
  return `This rests on an assumed DRAM geometry for the ${name}; describe yours under "dram" in stallscope.json.`;
}
