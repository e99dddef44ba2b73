import { structureOf } from './text';

export type Expectation =
  | 'nothing'
  | 'statement'
  | 'new-range'
  | 'range-property'
  | 'range'
  | 'value'
  | 'new-section'
  | 'section-property'
  | 'section-type'
  | 'input-section';

type Scope = 'file' | 'memory' | 'sections' | 'section-body';

/** Enough text before the cursor or a brace to hold the longest heading of a group. */
const LOOK_BACK = 400;

const TYPED_WORD = /(?:(?<!\S)--?)?(?:[\w.$]+(?::[\w.$]+)*)?$/;
const AFTER_RANGE_OPERATOR = /\b(?:start|end|size)\s*\(\s*$/i;
const AFTER_OPERATOR = /[=+\-*/(][ \t]*$/;
const AT_LINE_START = /(?:^|[\r\n{;])[ \t]*$/;

/** What may be typed after `before`. Half-typed text has no reliable tree, so this reads the text. */
export function expectationAt(before: string): { expectation: Expectation; typed: string } {
  // The probe vanishes inside a comment or a preprocessor line.
  const probed = structureOf(`${before}x`);
  const structure = probed.slice(0, -1);
  const recent = structure.slice(-LOOK_BACK);
  const typed = TYPED_WORD.exec(recent)?.[0] ?? '';
  if (!probed.endsWith('x') || /^\d/.test(typed)) return { expectation: 'nothing', typed };
  const lead = recent.slice(0, recent.length - typed.length);
  return { expectation: expectationIn(scopeAtEnd(structure), lead), typed };
}

function expectationIn(scope: Scope, lead: string): Expectation {
  if (scope === 'sections') return amongSections(lead);
  if (AFTER_RANGE_OPERATOR.test(lead)) return 'range';
  if (scope === 'section-body') {
    if (/=[^;]*$/.test(lead.replace(/[^]*[{\n]/, ''))) return 'value';
    return /\([^)]*$/.test(lead) ? 'input-section' : 'nothing';
  }
  if (AFTER_OPERATOR.test(lead)) return 'value';
  if (scope === 'file') return AT_LINE_START.test(lead) ? 'statement' : 'nothing';
  return AT_LINE_START.test(lead) ? 'new-range' : 'range-property';
}

function amongSections(lead: string): Expectation {
  if (/(?:[>|]|\b(?:load|run)\s*=)\s*$/i.test(lead)) return 'range';
  if (/\btype\s*=\s*$/i.test(lead)) return 'section-type';
  if (/[>=]\s*(?:start|end|size)\s*\(\s*$/i.test(lead)) return 'range';
  if (/(?:start|end|size|table)\s*\(\s*$/i.test(lead)) return 'nothing';
  if (AFTER_OPERATOR.test(lead)) return 'value';
  return AT_LINE_START.test(lead) && !/[,:]\s*$/.test(lead) ? 'new-section' : 'section-property';
}

function scopeAtEnd(structure: string): Scope {
  let scopes: Scope[] = [];
  let headingStart = 0;
  for (const { 0: brace, index } of structure.matchAll(/[{}]/g)) {
    const heading = structure.slice(headingStart, index).trimEnd().slice(-LOOK_BACK);
    headingStart = index + 1;
    if (brace === '}') scopes.pop();
    else if (/\bMEMORY$/i.test(heading)) scopes = ['memory'];
    else if (/\bSECTIONS$/i.test(heading)) scopes = ['sections'];
    else if (scopes.at(-1) === 'memory') scopes.push('memory');
    else scopes.push(/(?<![\w.:])(?:GROUP|UNION)\b/i.test(heading) ? 'sections' : 'section-body');
  }
  return scopes.at(-1) ?? 'file';
}
