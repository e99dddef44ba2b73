import { hexAddress } from '../../analysis/wording';
import type { Account, Scene } from './scene';

export function sharedLine(scene: Scene): Account {
  const { at, holder, level, address, latent, subject, buffer } = scene.hazard;
  const { span } = scene.call;
  const lineBytes = scene.analysis.target?.device[level].lineBytes ?? 0;
  const isSameObject = subject.address === buffer.address;
  const written = holder && scene.siteOf(holder.chain[0]).name;
  const neighbour = isSameObject
    ? (scene.member ?? `the bytes beside it (${written ?? scene.subject})`)
    : scene.subject;
  const message =
    `The range of ${scene.buffer} that ${scene.callName(at, 'this operation')} is given shares the ${lineBytes}-byte line at ` +
    `${hexAddress(address - (address % lineBytes))} with ${neighbour}, which the core uses at ${scene.where(holder, span)}. ` +
    `Caches move whole lines, so ${latent ? 'at the wrong moment ' : ''}an invalidate discards the neighbour's new value, ` +
    "or the neighbour's access brings back old bytes of the buffer.";
  const related = scene.related([holder, 'The access to the neighbour']);
  // On a C7000, a loss that the run has shown counts as wrong data.
  const severity = !latent && scene.analysis.target?.device.c7x ? 'error' : 'warning';
  return { rule: 'shared-cache-line', severity, span, message, related };
}
