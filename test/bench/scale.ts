// Time and memory against a project's size, and memory over many edits.
// Arguments: a number of lines and a shape of project, or `edits`.
import { spawnSync } from 'node:child_process';
import { tuneV8 } from '../../server/src/analysis/v8-tuning';
import { discoverProject } from '../../server/src/project/discover';
import { MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';
import { generatedProject, SHAPES, type ShapeName } from '../speed/generated-project';
import { checkProject } from '../support/project';

const SIZES = [2000, 20_000, 200_000];
const EDITS = 1000;
const MB = 2 ** 20;
const EDITED = `float x[8192], y[8192], h[16];
int main(void)
{
    int n, k;
    for (n = 0; n < COUNT; n++)
        for (k = 0; k < 16; k++) y[n] += h[k] * x[n + k];
    return 0;
}`;

async function checkOnce(lines: number, shape: ShapeName): Promise<void> {
  const { loops } = (await checkProject(generatedProject(lines, shape))).report();
  const { user, system } = process.cpuUsage();
  const seconds = ((user + system) / 1e6).toFixed(1);
  const peak = Math.round((process.resourceUsage().maxRSS * 1024) / MB);
  console.log(
    `${shape}, ${lines} lines, ${loops.length} loops: ${seconds} s of CPU, ${peak} MB at the peak`,
  );
}

/** Each edit changes a trip count, so every stage runs again. */
async function editOften(): Promise<void> {
  const checker = new Checker();
  const files = { ...generatedProject(0), 'main.c': EDITED };
  const project = discoverProject(memoryWorkspace(files), MEMORY_ROOT, {});
  for (let edit = 1; edit <= EDITS; edit++) {
    const text = EDITED.replace('COUNT', `${edit}`);
    await checker.check(project, memoryWorkspace({ ...files, 'main.c': text }));
    if (edit % (EDITS / 5) !== 0) continue;
    globalThis.gc?.();
    const { heapUsed, external, rss } = process.memoryUsage();
    const [held, resident] = [heapUsed + external, rss].map((bytes) => Math.round(bytes / MB));
    console.log(`after ${edit} edits: ${held} MB held, ${resident} MB resident`);
  }
}

async function main([part, shape = 'one-main']: string[]): Promise<void> {
  tuneV8();
  if (part === 'edits') return editOften();
  if (part !== undefined) return checkOnce(Number(part), shape as ShapeName);
  const sizes = SIZES.map((lines) => [`${lines}`]);
  const otherShapes = Object.keys(SHAPES).filter((name) => name !== shape);
  const largest = otherShapes.map((name) => [`${Math.max(...SIZES)}`, name]);
  // A process each, since the peak is the process's.
  for (const each of [...sizes, ...largest, ['edits']])
    spawnSync(process.execPath, [...process.execArgv, process.argv[1], ...each], {
      stdio: 'inherit',
    });
}

void main(process.argv.slice(2));
