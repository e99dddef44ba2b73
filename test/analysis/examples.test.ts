import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { discoverProject } from '../../server/src/project/discover';
import { absolutePath } from '../../server/src/project/paths';
import { diskWorkspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';

describe('the bundled examples', () => {
  it.each([
    ['thrashing', 'c6678', 'l1d-thrashing', /^(Move|Space) /],
    ['corner-turn', 'c6678', 'l1d-thrashing', /^Pad the rows of echo/],
    ['uncached-frame', 'c6748', 'uncached-access', undefined],
  ])('%s has just its planted fault', async (name, target, rule, fix) => {
    const folder = absolutePath(fileURLToPath(new URL(`../../examples/${name}`, import.meta.url)));
    const workspace = diskWorkspace();
    const report = (
      await new Checker().check(discoverProject(workspace, folder), workspace)
    ).report();

    expect(report.target).toBe(target);
    expect(report.diagnostics).toMatchObject([{ rule, severity: 'warning' }]);
    if (fix) expect(report.diagnostics[0].fixes[0].title).toMatch(fix);
  });
});
