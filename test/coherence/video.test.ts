import { describe, expect, it } from 'vitest';
import { arrays, program, use, verdictsOn, type Board } from './support';
import { C64X, expectTwins, mended } from './twins';

const DM6437: Board = { target: 'dm6437', l2: 0x10000 };
const OPEN = `FVID_Handle camera = FVID_create("/VPFE0", IOM_INOUT, 0, 0, 0);
  FVID_Handle screen = FVID_create("/VPBE0", IOM_INOUT, 0, 0, 0);\n`;

describe("the frames that the DM6437's driver makes", () => {
  const drop = 'BCACHE_inv(in->frameBufferPtr, 1024, TRUE);';
  const send = 'BCACHE_wb(out->frameBufferPtr, 1024, TRUE);';
  const loop = program(
    `PSP_VPSSSurfaceParams *in, *out, *spare; ${OPEN}
    FVID_alloc(camera, &spare); FVID_queue(camera, spare); FVID_alloc(camera, &in);
    FVID_alloc(screen, &spare); FVID_queue(screen, spare); FVID_alloc(screen, &out);
    for (;;) {
      FVID_exchange(camera, &in); ${drop}
      for (i = 0; i < 256; i++) ((int *)out->frameBufferPtr)[i] = ~((int *)in->frameBufferPtr)[i];
      ${send}
      FVID_exchange(screen, &out);
    }`,
  );

  it('are invalidated after capture', () =>
    expectTwins(loop, DM6437, [drop], 'warning missing-invalidate'));

  it("are followed through the macros of the driver's header", () => {
    const header = '#define FVID_exchange(channel, frame) GIO_submit(channel, 3u, frame, 0, 0)\n';
    return expectTwins(header + loop, DM6437, [drop], 'warning missing-invalidate');
  });

  it('are written back before display', () =>
    expectTwins(loop, DM6437, [send, send.replace('out', 'in')], 'warning missing-writeback'));

  it('get a global operation as their fix, since their length is not known', async () => {
    const { message, text } = await mended(loop.replace(send, ''), DM6437);
    expect(message).toContain("The driver's frames are taken to lie in external RAM.");
    expect(text).toMatch(/BCACHE_wbInvAll\(\);\s+FVID_exchange\(screen/);
  });

  it('need nothing where external memory is not cached', async () => {
    const board: Board = { target: 'dm6437', settings: { cacheable: [] } };
    expect(await verdictsOn(loop.replace(send, '').replace(drop, ''), board)).toEqual([]);
  });
});

it("a program's own frame is followed, also where its address is queued", () => {
  const drop = 'BCACHE_inv(x, 1024, TRUE);';
  const source = program(
    `FVID_Frame *frame = &own; ${OPEN} own.frame.frameBufferPtr = x;
    for (;;) { FVID_queue(camera, &frame); FVID_dequeue(camera, &frame); ${drop} ${use('x')} }`,
    'FVID_Frame own;',
  );
  return expectTwins(source, DM6437, [drop], 'error missing-invalidate');
});

describe("the DM642's frames", () => {
  const withLoop = (work: string): string =>
    program(
      `FVID_Frame *in, *out;
      FVID_Handle camera = FVID_create("/VP0CAPTURE/A/0", IOM_INPUT, 0, 0, 0);
      FVID_Handle screen = FVID_create("/VP2DISPLAY", IOM_OUTPUT, 0, 0, 0);
      FVID_alloc(camera, &in); FVID_alloc(screen, &out);
      for (;;) { ${work} FVID_exchange(camera, &in); FVID_exchange(screen, &out); }`,
      arrays('.l2', 'row'),
    );

  it('need nothing while only DMA touches them', async () => {
    const work = `DAT_wait(DAT_copy(in->frame.iFrm.y1, row, 720)); ${use('row')}
      DAT_wait(DAT_copy(row, out->frame.iFrm.y1, 720));`;
    expect(await verdictsOn(withLoop(work), C64X)).toEqual([]);
  });

  it('need a write-back once the core draws on them', () => {
    const clean = 'CACHE_wbInvAllL2(CACHE_WAIT);';
    const work = `for (i = 0; i < 720; i++) out->frame.iFrm.y1[i] = 255; ${clean}`;
    return expectTwins(withLoop(work), C64X, [clean], 'warning missing-writeback');
  });
});
