import type { Device } from './device';
import { BUILT_IN_DEVICES } from './targets';

export interface DeviceMatch {
  device: Device;
  /** The part is not listed: its memory map may differ from this device's. */
  guessed: boolean;
}

/** The first pattern that fits an unlisted part names its nearest target. */
const NEAREST: [RegExp, string][] = [
  [/^C75|^AM62D|^AM275|^J722S|^TDA4(AEN|VEN)|^AM67A/, 'am62a'],
  [/^C7[01X]|^J7|^TDA4|^DRA82|^AM6[89]A/, 'j721e'],
  [/^C?667[124]|^TCI660/, 'c6678'],
  [/^C?665/, 'c6657'],
  [/^TCI661/, 'c6670'],
  [/^66AK|^K2[HKELG]|^TCI663/, '66ak2h'],
  [/^TDA3|^DRA7/, 'am57x'],
  [/^C?66/, 'c6678'],
  [/^C?674|^OMAPL1|^DA8|^DM81|^TI81|^C6A81|^[AIX]WR(1[68]|68)/, 'c6748'],
  [/^C?64[57]|^TCI648|^C?64(X?\+|X?P)/, 'c6455'],
  [/^DM64[0-3](?!\d)|^C?641[0-38]/, 'dm642'],
  [/^DM64|^C?642|^DM37|^OMAP3/, 'dm6437'],
  [/^C?64/, 'c6416'],
  [/^C?621|^C?6712/, 'c6711'],
  [/^C?670[1-9]/, 'c6701'],
  [/^C?67/, 'c6713'],
  [/^C?62/, 'c6201'],
];

/** `devices` lists a project's own declarations, which take precedence over the built-in ones. */
export function deviceById(id: string, devices: readonly Device[] = []): Device | undefined {
  return [...devices, ...BUILT_IN_DEVICES].find((device) => device.id === id.toLowerCase());
}

/** Takes a part as CCS or a data sheet spells it: "TMS320C66XX.TMS320C6678", "OMAP-L138". */
export function deviceForPart(
  part: string,
  devices: readonly Device[] = [],
): DeviceMatch | undefined {
  const name = normalise(part.slice(part.lastIndexOf('.') + 1));
  const listed = [...devices, ...BUILT_IN_DEVICES].find((device) =>
    [device.id, ...device.parts].some((known) => describes(normalise(known), name)),
  );
  if (listed) return { device: listed, guessed: false };
  const nearest = NEAREST.find(([pattern]) => pattern.test(name));
  const device = nearest && deviceById(nearest[1]);
  return device && { device, guessed: true };
}

function normalise(part: string): string {
  return part
    .toUpperCase()
    .replace(/[^A-Z0-9+]/g, '')
    .replace(/^(GENERIC|EVM|LCDK|DSK)/, '')
    .replace(/^(TM[SX]|SMJ?)?320/, '')
    .replace(/^(?=6\d{3})/, 'C');
}

/** Suffixes name revisions and packages, but a DM6420 would not be a DM642. */
function describes(known: string, name: string): boolean {
  const isLongerNumber = known.startsWith('DM') && /\d/.test(name.charAt(known.length));
  return name.startsWith(known) && !isLongerNumber;
}
