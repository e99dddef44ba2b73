import { expect, test } from 'vitest';
import type { Finding } from '../rules/finding';
import { rationedProofs } from './rationed-proofs';

function finding(message: string, severity: Finding['severity'], avoidable?: number): Finding {
  return {
    rule: 'l1d-conflict',
    severity,
    span: { file: 'main.c', start: 0, end: 0 },
    message,
    related: [],
    symbols: [],
    stalls: avoidable === undefined ? undefined : { avoidable, pass: 'first', covers: [] },
  };
}

const FINDINGS = [
  finding('note', 'information', 9000),
  finding('small', 'warning', 300),
  finding('large', 'warning', 5000),
  finding('stale data', 'warning'),
];

function provenWhenEachCosts(
  steps: number,
  characters = 1000,
): { order: string[]; whyNone: string | undefined } {
  const order: string[] = [];
  const remedies = rationedProofs(FINDINGS, {
    characters,
    steps: () => order.length * steps,
    remedy({ message }) {
      order.push(message);
      return { fixes: [] };
    },
  });
  return { order, whyNone: remedies.get(FINDINGS[0])?.whyNone };
}

test('cheap proofs are all made, the weightiest first', () => {
  expect(provenWhenEachCosts(1000).order).toEqual(['stale data', 'large', 'small', 'note']);
});

test('notes are given up first, and say how to get their fixes', () => {
  const { order, whyNone } = provenWhenEachCosts(10_000_000);
  expect(order).toEqual(['stale data', 'large', 'small']);
  expect(whyNone).toContain('stallscope fix --rule l1d-conflict');
});

test('the least costly warning is given up next', () => {
  expect(provenWhenEachCosts(100_000_000).order).toEqual(['stale data', 'large']);
});

test('a very large project gets proofs only for errors, and is told so', () => {
  const { order, whyNone } = provenWhenEachCosts(1000, 5_000_000);
  expect(order).toEqual(['stale data']);
  expect(whyNone).toContain('too large');
});
