import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Hierarchy } from '../../../shared/core/hierarchy/hierarchy.js';
import { levelStructure } from '../../../shared/core/hierarchy/levels.js';
import { isNested } from '../../../shared/core/hierarchy/nesting.js';
import { treeFromChildren, treeFromParents } from '../../../shared/core/hierarchy/tree-from-parents.js';
import { treeFromColumns, treeFromPaths } from '../../../shared/core/hierarchy/tree-from-paths.js';
import { TreeRollup } from '../../../shared/core/hierarchy/tree-rollup.js';
import { isInnerLeaf, keepsLeaves, TreeStructure } from '../../../shared/core/hierarchy/tree-structure.js';
import { DEPARTMENTS } from '../../api/aggregate/examples.js';

const ids = (nodes) => nodes.map(({ id }) => id);
const linked = (text, options = {}) =>
  treeFromParents(
    text.split(' ').map((link) => ({ child: link.split(':')[0], parent: link.split(':')[1] })),
    options,
  );
const chain = (length) => Array.from({ length }, (_, at) => ({ child: `n${at}`, parent: at ? `n${at - 1}` : null }));
const forests = fc
  .array(fc.nat(), { minLength: 1, maxLength: 30 })
  .map((picks) =>
    treeFromParents(
      picks.map((pick, at) => ({ child: `n/${at}`, parent: pick % (at + 1) === at ? null : `n/${pick % (at + 1)}` })),
    ),
  );

describe('a tree', () => {
  const tree = treeFromParents(DEPARTMENTS, { root: 0 });

  it('keeps source order and depth, and answers for any node', () => {
    expect(tree.nodes.map(({ depth }) => depth)).toEqual([1, 2, 3, 3, 3, 2, 3, 4, 1, 2]);
    expect(tree.height).toBe(4);
    expect([tree.parent(121).id, tree.parent(1)]).toEqual(['12', undefined]);
    expect(ids(tree.children(12))).toEqual(['120', '121', '122']);
    expect(ids(tree.ancestors(1301))).toEqual(['130', '13', '1']);
    expect(ids(tree.leaves())).toEqual(['120', '121', '122', '1301', '21']);
    expect(ids(tree.leaves(13))).toEqual(['1301']);
    expect(ids(tree.levelOrder()).join()).toBe('1,2,12,13,21,120,121,122,130,1301');
    expect(ids(tree.atDepth(2))).toEqual(['12', '13', '21']);
    expect(ids(tree.atHeight(1))).toEqual(['12', '130', '2']);
  });

  it('draws itself', () => {
    const drawn = treeFromPaths(['a|b|c', 'a|b|d', 'a|e']);
    expect(String(drawn)).toBe('a\n├─ b\n│  ├─ c\n│  └─ d\n└─ e');
    expect(drawn.toString({ maxDepth: 1 })).toBe('a\n├─ b …\n└─ e');
  });

  it.each(['r: a:r b:r', 'r:r a:r b:r', 'a:r b:r', 'r:NULL a:r b:r', 'b:r r:-1 a:r a:r'])(
    'finds the root of %s',
    (text) => {
      expect(ids(linked(text).roots)).toEqual(['r']);
      expect(ids(linked(text).children('r')).sort()).toEqual(['a', 'b']);
    },
  );

  it.each([
    ['r: a:b b:c c:a', /rows 2, 3, 4: the parents form a cycle, "a" > "b" > "c" > "a"/],
    ['r: a:a', /row 2: the parents form a cycle/],
    ['r: s: a:r a:s', /rows 3, 4: "a" has two parents, "r" and "s"/],
    ['r: a:r b:typo', /row 3: unknown parent "typo"/],
    ['World: EU:World US:NA', /row 3: unknown parent "NA"/],
    ['r: :r', /row 2: the child is empty/],
  ])('names the rows at fault in %s', (text, message) => expect(() => linked(text)).toThrow(message));

  it('tells apart two nodes of one name in paths', () => {
    const places = treeFromPaths(['NY > NY', 'NY > Albany', 'GA > Albany', 'GA > a/b'], { separator: '>' });
    expect(ids(places.nodes)).toEqual(['NY', 'NY/NY', 'NY/Albany', 'GA', 'GA/Albany', 'GA/a%2Fb']);
    expect([places.node('GA>Albany').id, places.node('a/b').id]).toEqual(['GA/Albany', 'GA/a%2Fb']);
    expect(() => places.node('Albany')).toThrow(/several nodes.*"NY\/Albany"/);
  });

  it('is built from columns, whose branches may stop early, and from a map', () => {
    const rows = [
      { top: 'a', mid: 'b', size: 3 },
      { top: 'c', mid: null, size: 4 },
    ];
    const columns = treeFromColumns(rows, ['top', 'mid']);
    expect(columns.nodes.map(({ id, attributes }) => [id, attributes.size])).toEqual([
      ['a', undefined],
      ['a/b', 3],
      ['c', 4],
    ]);
    const map = treeFromChildren(
      new Map([
        ['b', ['__proto__']],
        ['a', ['b', 'c']],
      ]),
    );
    expect(ids(map.levelOrder())).toEqual(['a', 'b', 'c', '__proto__']);
  });

  it('takes 20,000 levels, and states a limit where depth would cost too much', () => {
    const deep = treeFromParents(chain(20_000).reverse());
    expect([deep.height, deep.ancestors('n19999').length, String(deep).split('\n').length]).toEqual([
      19_999, 19_999, 65,
    ]);
    const rolled = new TreeRollup(deep, Int32Array.from(deep.nodes.keys()));
    expect(rolled.of('distinct', Float64Array.from(deep.nodes.keys())).at(-1)).toBe(20_000);
    expect(() => new TreeStructure(deep, 'node')).toThrow(/19999 deep.*rollup/);
    expect(() => treeFromPaths(['a|'.repeat(300)])).toThrow(/more than 256 names/);
  });

  it('rolls rows up as a search under each node would', () => {
    const rows = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.integer({ min: -4, max: 4 }), fc.constant(NaN))));
    const property = fc.property(forests, rows, (forest, picks) => {
      const node = Int32Array.from(picks, ([pick]) => pick % forest.size);
      const values = Float64Array.from(picks, ([, value]) => value);
      const rolled = new TreeRollup(forest, node);
      const under = forest.nodes.map(({ id }) => {
        const indices = forest.levelOrder(id).map(({ index }) => index);
        return [...values].filter((value, row) => indices.includes(node[row]) && !Number.isNaN(value));
      });
      const sum = (known) => known.reduce((a, b) => a + b, 0);
      const plain = {
        sum,
        count: (known) => known.length,
        distinct: (known) => new Set(known).size,
        mean: (known) => sum(known) / known.length,
        min: (known) => (known.length ? Math.min(...known) : NaN),
        max: (known) => (known.length ? Math.max(...known) : NaN),
      };
      for (const [name, reduce] of Object.entries(plain))
        expect([...rolled.of(name, values)]).toEqual(under.map(reduce));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('a tree as a structure', () => {
  it('makes every parent the sum of its shown children, and keeps unshared nodes in one shard', () => {
    const property = fc.property(forests, fc.nat(3), (forest, shardBy) => {
      const structure = new TreeStructure(forest, 'node', shardBy);
      const hierarchy = new Hierarchy(
        structure,
        forest.nodes.map(({ id }) => structure.leafOf([id])),
      );
      const { offsets, members, leafNodes } = hierarchy.summing;
      const leavesOf = (node) => [...members.subarray(offsets[node], offsets[node + 1])];
      expect(isNested(hierarchy.summing)).toBe(true);
      expect(leavesOf(0)).toHaveLength(forest.size);
      hierarchy.ids.forEach((id, node) => {
        const children = [...hierarchy.ids.keys()].filter((child) => hierarchy.keysOf(child)[1] === id);
        const shown = leafNodes.includes(node) ? [leafNodes.indexOf(node)] : children.flatMap(leavesOf);
        expect(shown.sort((a, b) => a - b)).toEqual(leavesOf(node));
        const routes = new Set(leavesOf(node).map((leaf) => structure.routeOf(hierarchy.leaves[leaf])));
        if (!structure.spansShards(hierarchy.nodeLevels[node])) expect(routes.size).toBe(1);
      });
    });
    fc.assert(property, { seed: 2 });
  });

  it('refuses an unknown node, and knows an inner one', () => {
    const structure = new TreeStructure(linked('r: a:r'), 'node');
    expect(() => structure.leafOf(['z'])).toThrow(/"z" is not a node/);
    expect([isInnerLeaf(structure, 'r'), isInnerLeaf(structure, 'a')]).toEqual([true, false]);
  });

  it('may gain nodes, but no node may move or go', () => {
    const structureOf = (text, shardBy = 1) => new TreeStructure(linked(text), 'node', shardBy);
    const stored = JSON.parse(JSON.stringify(structureOf('r: a:r b:r c:a').identity));
    const keeps = (...given) => keepsLeaves(structureOf(...given), stored);
    expect([keeps('c:a b:r a:r r:'), keeps('r: a:r b:r c:a d:c e:r')]).toEqual([true, true]);
    for (const changed of ['r: a:r b:r c:b', 'r: a:r b:r', 'r: a:r b:r c:a s:', 'r: a:r b:r c:d d:a'])
      expect(keeps(changed)).toBe(false);
    expect(keeps('r: a:r b:r c:a', 2)).toBe(false);
    expect(keepsLeaves(levelStructure('a'), stored)).toBe(false);
    expect(keepsLeaves(levelStructure('a'), levelStructure('a').identity)).toBe(true);
  });
});
