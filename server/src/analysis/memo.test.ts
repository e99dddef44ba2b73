import { describe, expect, it } from 'vitest';
import { memoryWorkspace } from '../project/workspace';
import { derive, Memo, type Derived } from './memo';

describe('Memo', () => {
  it('forgets only what went unused between two sweeps', () => {
    const memo = new Memo<string>();
    memo.get('kept', () => 'old');
    memo.get('dropped', () => 'old');
    memo.sweep();
    memo.get('kept', () => 'new');
    memo.sweep();
    expect([memo.get('kept', () => 'new'), memo.get('dropped', () => 'new')]).toEqual([
      'old',
      'new',
    ]);
  });

  it('stays small while no round finishes, and loses nothing to rounds that did no work', () => {
    const memo = new Memo<number>();
    const rounds = Array.from({ length: 100 }, (_, round) => round);
    for (const round of rounds) {
      memo.get('steady', () => round);
      memo.get(`${round}`, () => round);
      memo.noteUnfinished();
    }
    expect(rounds.filter((round) => memo.has(`${round}`)).length).toBeLessThanOrEqual(32);
    rounds.forEach(() => memo.noteUnfinished());
    expect([memo.get('steady', () => -1), memo.has('99')]).toEqual([0, true]);
  });

  it('lets a child read its parent without changing it', () => {
    const parent = new Memo<string>();
    parent.get('key', () => 'saved');
    const child = new Memo(parent);
    expect(child.get('key', () => 'trial')).toBe('saved');
    expect(
      child.get(
        'key',
        () => 'trial',
        () => false,
      ),
    ).toBe('trial');
    expect(parent.get('key', () => 'again')).toBe('saved');
  });
});

describe('derive', () => {
  it('computes again when a file it read changes or one it missed appears', () => {
    const workspace = memoryWorkspace({ 'a.h': 'a', 'unrelated.h': 'u' });
    const memo = new Memo<Derived<number>>();
    let computations = 0;
    const run = (): number =>
      derive(memo, 'key', workspace, (sources) => {
        sources.read('/project/a.h');
        sources.resolve('/project', 'b.h');
        return ++computations;
      });

    expect(run()).toBe(1);
    workspace.setBuffer('/project/unrelated.h', 'v');
    expect(run()).toBe(1);
    workspace.setBuffer('/project/a.h', 'changed');
    expect(run()).toBe(2);
    workspace.setBuffer('/project/b.h', 'new');
    expect(run()).toBe(3);
  });
});
