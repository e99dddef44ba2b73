import { memoryAt } from '#simcore/devices/memory-map';
import { hexAddress } from '../../analysis/wording';
import type { Account, Scene } from './scene';

export function localAddress(scene: Scene): Account {
  const { at, other, address } = scene.hazard;
  const { span } = scene.siteOf(at.chain[0]);
  const device = scene.analysis.target?.device;
  const region = device && memoryAt(device, address)?.region;
  const global = region ? address - region.origin + region.globalOrigins[at.core] : address;
  const whose = device && device.cores > 1 ? ` for core ${at.core}` : '';
  const message =
    `The ${other ? 'destination' : 'source'} of this transfer, ${scene.buffer}, is given as ${hexAddress(address)}, an address in ` +
    `${region?.name} that only the core can see. The DMA needs the global address, which${whose} is ${hexAddress(global)}.`;
  const related = at.chain
    .slice(1, 2)
    .map((frame) => ({ span: scene.siteOf(frame).span, message: 'Called from here' }));
  return { rule: 'dma-local-address', severity: 'error', span, message, related };
}
