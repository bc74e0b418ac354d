import type { Block, ForecastGrid } from './forecast-table.js';

/** A copy of the rows of `nodes`, in that order. */
export function pickRows({ periods, fields }: Block, nodes: ArrayLike<number>): Block {
  const width = periods.length;
  const pick = (values: Float64Array): Float64Array => {
    const picked = new Float64Array(nodes.length * width);
    for (let row = 0; row < nodes.length; row++)
      for (let step = 0; step < width; step++) picked[row * width + step] = values[nodes[row] * width + step];
    return picked;
  };
  return { periods, fields: fields.map(([name, values]) => [name, pick(values)]) };
}

export function pickNodes(grid: ForecastGrid, picked: readonly number[]): ForecastGrid {
  const { nodes, models, blocks } = grid;
  return {
    ...grid,
    nodes: {
      ids: picked.map((node) => nodes.ids[node]),
      levelOf: (at) => nodes.levelOf(picked[at]),
      keysOf: (at) => nodes.keysOf(picked[at]),
    },
    models: picked.map((node) => models[node]),
    blocks: blocks.map((block) => pickRows(block, picked)),
  };
}
