import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hasCode } from '../../../shared/core/errors.js';
import { Hierarchy } from '../../../shared/core/hierarchy/hierarchy.js';
import { levelStructure } from '../../../shared/core/hierarchy/levels.js';
import { joinId, splitId } from '../../../shared/core/hierarchy/node-id.js';

describe('levels', () => {
  it.each([
    ['A/B * C', ['total', 'A', 'C', 'A/B', 'A/C', 'A/B/C']],
    ['lev1, lev2', ['total', 'lev1', 'lev2', 'lev1/lev2']],
    ['(A * B)/C', ['total', 'A', 'B', 'A/B', 'A/B/C']],
    ['Sales region / "a/b"', ['total', 'Sales region', 'Sales region/a%2Fb']],
    ['total/x', ['total', 'key_total', 'total/x']],
    [undefined, ['total']],
  ])('reads %s', (formula, names) => {
    expect(levelStructure(formula).levels).toEqual(names);
  });

  it.each(['', 'A/', 'A**B', '(A', 'A)', '"A', 'a*b*c*d*e*f*g*h*i'])('refuses %j', (formula) => {
    expect(() => levelStructure(formula)).toThrow(/^levels .*such as State/);
  });

  it('gives any text distinct levels or a clear error', () => {
    const formula = fc.string({ unit: fc.constantFrom(...'ab c/*,()"%'), maxLength: 20 });
    const outcome = (text) => {
      try {
        const { levels } = levelStructure(text);
        return levels[0] === 'total' && new Set(levels).size === levels.length;
      } catch (error) {
        return hasCode(error, 'BAD_SETTING');
      }
    };
    fc.assert(fc.property(formula, outcome), { seed: 1, numRuns: 3000 });
  });

  it('splits an id back into the keys as typed', () => {
    const key = fc.string({ unit: fc.constantFrom('%', '/', '2', 'F', '5', 'a'), minLength: 1 });
    fc.assert(
      fc.property(fc.array(key, { minLength: 1 }), (keys) => void expect(splitId(joinId(keys))).toEqual(keys)),
      { seed: 1 },
    );
  });

  it('makes nodes of observed combinations only', () => {
    const hierarchy = new Hierarchy(levelStructure('a, b'), ['B/Y', 'A/X', 'A/Z', 'A/Y', 'B/X']);
    expect(hierarchy.ids).toEqual(['total', 'A', 'B', 'X', 'Y', 'Z', 'A/X', 'A/Y', 'A/Z', 'B/X', 'B/Y']);
    const { offsets, members, leafNodes } = hierarchy.summing;
    const node = hierarchy.find(2, 'Y');
    expect([...members.subarray(offsets[node], offsets[node + 1])]).toEqual([1, 4]);
    expect([...leafNodes]).toEqual([6, 7, 8, 9, 10]);
    expect(hierarchy.keysOf(node)).toEqual([undefined, 'Y']);
  });
});
