import { Analyser } from '../../server/src/analysis/analyser';
import type { Analysis } from '../../server/src/analysis/analysis';
import { discoverProject } from '../../server/src/project/discover';
import type { Settings } from '../../server/src/project/settings';
import { MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';

export const L2 = 0x0080_0000;
export const MSMC = 0x0c00_0000;
export const DDR = 0x8000_0000;

const MEMORY = `MEMORY {
  L2: o = 0x00800000 l = 0x00080000
  MSMC: o = 0x0C000000 l = 0x00400000
  DDR: o = 0x80000000 l = 0x10000000
}`;

const USUAL_SECTIONS =
  '.text .stack .sysmem .cinit .const .cio .bss .neardata .rodata .far .fardata';

/** The given rules, and every usual section that they do not mention in DDR. */
export function commandFile(rules: string, memory = MEMORY): string {
  const mentioned = rules.match(/\.\w+(?![\w:)])/g) ?? [];
  const rest = USUAL_SECTIONS.split(' ').filter((name) => !mentioned.some((each) => each === name));
  return `${memory}\nSECTIONS {\n  ${rules}\n${rest.map((name) => `  ${name} > DDR\n`).join('')}}\n`;
}

/** Lays out a C6678 project; nothing is simulated. */
export function linked(files: Record<string, string>, settings: Settings = {}): Analysis {
  const workspace = memoryWorkspace(files);
  const project = discoverProject(workspace, MEMORY_ROOT, { target: 'c6678', ...settings });
  return new Analyser().analyse(project, workspace, { layoutOnly: true });
}

/** A `main` that keeps the named objects in the link. */
export function mainUsing(...names: string[]): string {
  const uses = names.map((name) => `keep((void *)&${name});`).join(' ');
  return `\nvoid keep(void *);\nint main(void) { ${uses} return 0; }\n`;
}

export function addressesOf({ layout, link }: Analysis, ...names: string[]): number[] {
  const symbols = [...link.program.objects.values(), ...link.program.functions.values()];
  return names.map(
    (name) => layout.symbols.get(symbols.find((each) => each.name === name)!.id)!.address,
  );
}
