/** For each kind of plot: what it loads, and what it draws from that. */
import type { Settings } from '../../config/settings.js';
import { withExecutor, type Controls } from '../../engine/executor.js';
import { titleParts } from '../../core/hierarchy/node-title.js';
import { locate } from './coordinates.js';
import { componentsSheet } from './draw/components.js';
import { counted } from './draw/figures.js';
import { gapSheet } from './draw/gap.js';
import { mapSheet } from './draw/map.js';
import { periodNoun, spanName } from './draw/periods.js';
import { ancestorsSheet, seriesSheet } from './draw/series.js';
import type { Sheet } from './draw/sheet.js';
import { summingSheet } from './draw/summing.js';
import { fitComponents, readComponents } from './load-components.js';
import { loadScene, type LoadedScene } from './load-scene.js';
import { findNode, levelOf, nameOf, nodesIn, summingOf, topOf } from './nodes.js';
import type { PlotChoices, PlotKind } from './options.js';
import { readOutline } from './outline.js';
import { earlierActuals, largestFirst, meanForecast, meanOf, type Scene } from './scene.js';
import { loadSources, type Inputs, type Sources } from './sources.js';

type SheetRequest = Inputs & PlotChoices;
type SheetMaker = (
  request: SheetRequest,
  settings: Settings,
  controls: Controls,
) => Promise<{ sheet: Sheet; notes: readonly string[] }>;

/** Each one checks what it was asked for before it forecasts, so that a mistake shows at once. */
export const SHEETS: Record<PlotKind, SheetMaker> = {
  async series(request, settings, controls) {
    const sources = await loadSources(request, settings);
    const node = chosenNode(sources, request);
    const { scene, notes } = await sceneOf(sources, request, controls);
    return { sheet: seriesSheet(scene, node), notes };
  },

  async ancestors(request, settings, controls) {
    const sources = await loadSources(request, settings);
    const { nodes } = sources;
    const { leafNodes } = summingOf(nodes);
    const { node, level } = request;
    const among = node !== undefined ? [findNode(nodes, node, level)] : level ? nodesIn(nodes, level) : [...leafNodes];
    const { scene, notes } = await sceneOf(sources, request, controls);
    return { sheet: ancestorsSheet(scene, largestFirst(scene, among)[0]), notes };
  },

  async gap(request, settings, controls) {
    const { scene, notes } = await sceneOf(await loadSources(request, settings), request, controls);
    return { sheet: gapSheet(scene), notes };
  },

  async summing(request, settings) {
    const { nodes, notes } = await loadSources(request, settings);
    return { sheet: summingSheet(nodes), notes };
  },

  async components(request, settings) {
    if (request.components !== undefined) {
      return {
        sheet: componentsSheet(await readComponents(request.components, settings), 'Components', request.past),
        notes: [],
      };
    }
    const sources = await loadSources(request, settings);
    const node = chosenNode(sources, request);
    const components = await fitComponents(sources, node);
    const sheet = componentsSheet(components, `Components of ${nameOf(sources.nodes, node)}`, request.past);
    return { sheet: noted(sheet, components.notes), notes: sources.notes };
  },

  async map(request, settings, controls) {
    const outline = request.outline === undefined ? [] : await readOutline(request.outline);
    const sources = await loadSources(request, settings);
    const { nodes } = sources;
    const { positions, cautions } = await locate(sources, request.coordinates, request.level);
    const { scene, notes } =
      sources.batch || sources.table ? await sceneOf(sources, request, controls) : { ...sources, scene: undefined };
    const sites = Array.from(positions, ([node, position]) => ({
      name: titleParts(levelOf(nodes, node), nodes.ids[node]).at(-1)!,
      position,
      forecast: scene ? meanForecast(scene, node) : NaN,
      before: scene ? meanOf(earlierActuals(scene, node)) : NaN,
    }));
    const levels = [...new Set(Array.from(positions.keys(), (node) => levelOf(nodes, node)))];
    const subject = `${counted(sites.length, 'node')}${levels.length === 1 ? ` of the level ${levels[0]}` : ''}.`;
    const words = {
      title: scene ? 'Forecasts by place' : 'Nodes by place',
      subtitle: subject + (scene ? mapKey(scene) : ''),
    };
    return {
      sheet: noted(mapSheet(sites, outline, words), [...cautions, ...(scene?.forecasts.cautions ?? [])]),
      notes,
    };
  },
};

const noted = (sheet: Sheet, notes: readonly string[]): Sheet => ({
  ...sheet,
  notes: [...notes, ...(sheet.notes ?? [])],
});

function chosenNode({ nodes }: Sources, { node, level }: SheetRequest): number {
  return node !== undefined ? findNode(nodes, node, level) : level ? nodesIn(nodes, level)[0] : topOf(nodes);
}

function sceneOf(
  sources: Sources,
  request: SheetRequest,
  { executor: given, ...controls }: Controls,
): Promise<LoadedScene> {
  const threads = sources.table ? 1 : sources.settings.threads;
  return withExecutor({ executor: given, threads }, (executor) =>
    loadScene(sources, request, { ...controls, executor }),
  );
}

function mapKey({ calendar, forecasts: { first, width, curves }, lag, hasActuals }: Scene): string {
  const model = curves.filter(({ isBase }) => !isBase).length > 1 ? ` by ${curves[0].name}` : '';
  const area = ` Area is the mean forecast${model} per ${periodNoun(calendar)}, ${spanName(calendar, first, width)}.`;
  return hasActuals
    ? `${area} Colour compares it with the actuals of ${spanName(calendar, first - lag, width)}.`
    : area;
}
