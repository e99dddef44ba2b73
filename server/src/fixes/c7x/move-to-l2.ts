import { byteSize } from '../../analysis/wording';
import { rangesWithRoom } from '../../rules/linking/spare-memory';
import { isObstacle, type Fixer } from '../fix';
import { memberFor } from '../layout/arrange/member';
import { atHome } from '../layout/arrange/plan';
import { proposalsFor } from '../layout/arrange/proposals';
import { kindAt } from '../layout/memories';
import { sharingOf } from '../safety/other-masters';

/** L2 SRAM is what a streaming engine reads at full speed, and it is usually mapped as one block. */
export const moveToLevelTwo: Fixer = {
  rules: ['stream-hazard', 'tlb-thrashing'],
  *propose({ symbols }, analysis) {
    const device = analysis.target?.device;
    const members = symbols.map((id) => memberFor(analysis, id));
    yield* members.filter(isObstacle);
    const moving = members.flatMap((member) =>
      device && !isObstacle(member) && kindAt(device, member.home.origin) !== 'l2' ? [member] : [],
    );
    if (!device || moving.length === 0) return;

    const sharing = moving.map(({ placed }) => sharingOf(analysis, placed.id)).find(Boolean);
    if (sharing !== undefined)
      return yield { obstacle: `Nothing can move to L2 SRAM: ${sharing}.` };
    const bytes = moving.reduce((sum, { placed, alignment }) => sum + placed.size + alignment, 0);
    const range = rangesWithRoom(analysis, bytes, 1).find(
      ({ origin }) => kindAt(device, origin) === 'l2',
    );
    if (!range) return yield { obstacle: `No range in L2 SRAM has room for ${byteSize(bytes)}.` };
    yield* proposalsFor(
      analysis,
      device,
      moving.map((member) => ({ ...atHome(member), range })),
    );
  },
};
