import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { discoverProject } from '../../server/src/project/discover';
import { diskWorkspace } from '../../server/src/project/workspace';
import { Checker } from '../../server/src/service/check';

const FOLDER = fileURLToPath(new URL('../../../shared/corpus/linker', import.meta.url));
const files = existsSync(FOLDER)
  ? readdirSync(FOLDER).filter((name) => name.startsWith('c7000'))
  : [];

describe.skipIf(files.length === 0)(
  'public C7000 command files (skipped without ../shared)',
  () => {
    it.each(files)('lay out with no error or warning: %s', async (name) => {
      const workspace = diskWorkspace();
      const project = discoverProject(workspace, join(FOLDER, name));
      const { analysis, findings } = await new Checker().check(project, workspace, {
        layoutOnly: true,
      });
      expect(analysis.layout.ranges.length).toBeGreaterThan(0);
      expect(
        findings.filter(({ severity }) => severity === 'error' || severity === 'warning'),
      ).toEqual([]);
      // Some of the files are samples for a simulator, or copies from a C66x, and name no C7000's L2.
      const hasItsL2 = analysis.layout.ranges.some(({ origin }) =>
        [0x64, 0x65, 0x7e].includes(origin >>> 24),
      );
      if (hasItsL2) expect(analysis.target?.device.family).toBe('c7x');
    });
  },
);
