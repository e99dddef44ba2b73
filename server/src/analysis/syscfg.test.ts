import { describe, expect, it } from 'vitest';
import { mappingsIn } from './syscfg';

const script = (
  body: string,
  context = 'c75ss0-0',
): string => `/* @cliArgs --context "${context}" */
const mmu = scripting.addModule("/kernel/dpl/mmu_armv8", {}, false);
const first = mmu.addInstance();
${body}`;

describe('a SysConfig script', () => {
  it('leaves out an address of 0 and the attribute MAIR0', () => {
    expect(
      mappingsIn(script('first.size = 0x1000;\r\n// first.attribute = "MAIR7";')).mappings,
    ).toEqual([{ kind: 'region', address: 0, physical: 0, bytes: 4096, cacheable: false }]);
  });

  it('has instances that cannot be read listed, and those of unknown attribute cached', () => {
    expect(mappingsIn(script('first.size = 2 * MB;'))).toEqual({ mappings: [], unread: ['first'] });
    const vague = mappingsIn(script('first.size = 4096;\nfirst.attribute = "MAIR5";'));
    expect([vague.mappings[0].cacheable, vague.unread]).toEqual([true, ['first']]);
  });

  it("is passed over where it is an Arm core's", () => {
    expect(mappingsIn(script('first.size = 4096;', 'a53ss0-0')).mappings).toEqual([]);
  });
});
