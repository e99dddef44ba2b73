import { contains, type Device } from '../../devices/device';
import type { Channel } from './channels';
import { EDMA3, edma3Controllers } from './register-map';

/**
 * The handle of a set is its address, as in the CSL, since programs make link fields of it. That of
 * a channel is an address below the sets of its controller.
 */
export function edma3HandleOf(device: Device, channel: Channel, set: number | undefined): number {
  const origin = edma3Controllers(device).at(channel.controller) ?? NaN;
  return set === undefined
    ? origin + EDMA3.channelMap.origin + 4 * channel.number
    : origin + EDMA3.parameters + EDMA3.setBytes * set;
}

/** Libraries name a controller by address, by number or by a handle; a handle is taken for the first. */
export function channelNamed(device: Device, controller: number, channel: number): Channel {
  const origins = edma3Controllers(device);
  const holderOf = (address: number): number =>
    origins.findIndex((origin) => contains({ origin, length: EDMA3.length }, address));
  const holder = holderOf(channel);
  if (holder < 0) {
    const index = controller in origins ? controller : holderOf(controller);
    return { controller: Math.max(index, 0), number: channel };
  }
  const offset = channel - origins[holder];
  const number =
    offset < EDMA3.parameters
      ? (offset - EDMA3.channelMap.origin) / 4
      : (offset - EDMA3.parameters) / EDMA3.setBytes;
  return { controller: holder, number };
}
