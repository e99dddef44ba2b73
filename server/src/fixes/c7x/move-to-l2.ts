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
  *propose({ symbols, stalls }, analysis) {
    const device = analysis.target?.device;
    if (!device) return;
    // Of the hazards that are no stalls, a move cures only a stream on L1D SRAM.
    const members = symbols
      .filter((id) => {
        const placed = analysis.layout.symbols.get(id);
        const kind = placed && kindAt(device, placed.address);
        return stalls ? kind !== 'l2' : kind === 'l1d';
      })
      .map((id) => memberFor(analysis, id));
    yield* members.filter(isObstacle);
    const moving = members.flatMap((member) => (isObstacle(member) ? [] : [member]));
    if (moving.length === 0) return;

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
