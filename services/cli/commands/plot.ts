import { Argument } from 'commander';
import { PLOT_KINDS, plotFields, type PlotKind } from '../../../shared/render/plot/options.js';
import type { CommandDefinition } from '../command.js';
import { addSceneFlags, ownFlags, writeDocument } from '../documents.js';

export const command: CommandDefinition<{ out?: string }> = {
  summary: 'draw forecasts, a hierarchy, components or a map as SVG',
  examples: [
    'treecast plot series sales.csv --levels "State/Region * Purpose" --node Sydney -o sydney.svg',
    'treecast plot ancestors sales.csv --forecasts forecasts.csv --node Sydney/Holiday -o leaf.svg',
    'treecast latest | treecast plot gap - -o gap.svg',
    'treecast plot summing --tree accounts.csv -o summing.svg',
    'treecast plot components visits.csv --model prophet --holidays US -o parts.svg',
    'treecast plot map sales.csv --levels Store --coordinates stores.csv --outline borders.geojson -o map.svg',
  ],
  groups: ['Hierarchy', 'Data', 'Feed', 'Series', 'Forecast', 'Model', 'Reconciliation'],
  declare: (command) =>
    addSceneFlags(command.addArgument(new Argument('<kind>', 'what to draw').choices(Object.keys(PLOT_KINDS))), 'SVG')
      .option('--node <id>', 'a unique_id, or its last keys (default: the top node; for ancestors, the largest leaf)')
      .option('--level <name>', 'the level of that node, if several have its name; or the level that a map shows')
      .option('--components <file>', 'for components, instead of data: a table of ds, y and the parts')
      .option('--coordinates <file>', "for map: nodes with latitude and longitude (default: the tree's columns)")
      .option('--outline <file>', 'for map: GeoJSON to draw behind the nodes')
      .option('--x-label <text>', 'a label for the horizontal axis')
      .option('--y-label <text>', 'a label for the vertical axis, such as the unit')
      .option('--width <pixels>', 'the width of the picture (default: 800)'),

  async run({ args: [kind], data: given, flags, options }) {
    const { plot } = await import('../../../shared/render/plot/plot.js');
    await writeDocument({ data: given, out: flags.out, format: 'svg' }, (data, onProgress) =>
      plot(kind as PlotKind, data, { ...options, ...ownFlags(flags, plotFields), onProgress }),
    );
  },
};
