/** Reads what a picture or a report is made from: observations, a table of forecasts, or both. */
import type { Settings } from '../../config/settings.js';
import { loadBatch, type Batch } from '../../engine/batch.js';
import { HistoryViewer } from '../../engine/history-view.js';
import { TreecastError } from '../../core/errors.js';
import { Hierarchy } from '../../core/hierarchy/hierarchy.js';
import { encodeKey, splitId, TOTAL } from '../../core/hierarchy/node-id.js';
import type { Structure } from '../../core/hierarchy/structure.js';
import { TreeStructure } from '../../core/hierarchy/tree-structure.js';
import { hasHierarchy, loadStructure } from '../../input/load-structure.js';
import { dialectOf, ownersOf } from '../../input/forecasts/dialects.js';
import { ID, readFrame, sideTableSettings, textIn, type ForecastFrame } from '../../input/forecasts/frame.js';
import { headerOf, idColumnIn } from '../../input/forecasts/header.js';
import { structureIn } from '../../input/forecasts/structure-nodes.js';
import { readSumming, type SummingSource } from '../../input/forecasts/summing-table.js';
import type { Data } from '../../table/table-result.js';
import { nodesOf, type Nodes } from './nodes.js';
import { rowNodes } from './table-nodes.js';

export interface Inputs {
  readonly data: Data | undefined;
  readonly forecasts?: Data | undefined;
  readonly summing?: SummingSource | undefined;
}

export interface Sources {
  readonly settings: Settings;
  readonly nodes: Nodes;
  readonly structure: Structure | undefined;
  readonly batch?: Batch;
  /** The table of forecasts, and the node of each of its rows. */
  readonly table?: { readonly frame: ForecastFrame; readonly ofRow: Int32Array };
  readonly notes: readonly string[];
}

export async function loadSources(inputs: Inputs, settings: Settings): Promise<Sources> {
  const isAlone = inputs.forecasts === undefined && inputs.data !== undefined;
  const isTable = isAlone && (inputs.summing !== undefined || (await holdsForecasts(inputs.data, settings)));
  const [data, forecasts] = isTable ? [undefined, inputs.data] : [inputs.data, inputs.forecasts];
  const isShaped = hasHierarchy(settings);
  const matrix =
    inputs.summing === undefined ? undefined : await readSumming(inputs.summing, sideTableSettings(settings));
  if (forecasts === undefined) {
    if (data !== undefined) return fromBatch(await loadBatch(data, settings), settings);
    if (matrix) return { settings, nodes: matrix, structure: undefined, notes: matrix.notes };
    return fromTree(settings);
  }

  const treeNotes: string[] = [];
  const given = isShaped ? await loadStructure(settings, treeNotes) : undefined;
  const frame = await readFrame(forecasts, sideTableSettings(settings), {
    role: 'the forecasts',
    isSideTable: true,
    keys: given?.keyColumns ?? [],
  });
  const structure = given ?? structureIn(frame);
  const { nodes, ofRow } = rowNodes(frame, structure, matrix);
  const batch =
    data === undefined
      ? undefined
      : await loadBatch(
          data,
          isShaped ? settings : { ...settings, ...levelsIn(frame, await idColumnIn(data, frame, settings)) },
        );
  return {
    settings,
    nodes,
    structure,
    batch,
    table: { frame, ofRow },
    notes: [...(matrix?.notes ?? []), ...frame.notes, ...(batch?.notes ?? treeNotes)],
  };
}

const refusal = (message: string): TreecastError => new TreecastError('BAD_SETTING', message);

function fromBatch(batch: Batch, settings: Settings): Sources {
  const { structure, history, plan, origin, notes } = batch;
  const { hierarchy } = new HistoryViewer(structure).view(history, plan, origin);
  return { settings, nodes: nodesOf(hierarchy), structure, batch, notes };
}

async function fromTree(settings: Settings): Promise<Sources> {
  const notes: string[] = [];
  const structure = await loadStructure(settings, notes);
  if (!(structure instanceof TreeStructure))
    throw refusal('There is nothing to show. Give data, or a table as forecasts.');
  const leaves = structure.tree.nodes.flatMap(({ id, height }) => (height === 0 ? encodeKey(id) : []));
  return { settings, nodes: nodesOf(new Hierarchy(structure, leaves)), structure, notes };
}

/** How to read the data behind a table when the settings do not say: by its levels, or else series by series. */
function levelsIn(frame: ForecastFrame, idColumn: string): Pick<Settings, 'levels' | 'innerValues'> {
  const levels = textIn(frame, 'level')?.dictionary.filter((level) => level !== TOTAL);
  if (levels?.includes('depth_1'))
    throw refusal(`${frame.source} holds the forecasts of a tree. To read the data, set tree.`);
  if (levels) return { levels: levels.map(splitId).sort((a, b) => b.length - a.length) };
  // A total among such series is one to draw.
  return textIn(frame, ID) ? { levels: [[idColumn]], innerValues: 'own' } : {};
}

/** Whether a table that was given as data is one of forecasts, whose parents must not be added to their children. */
async function holdsForecasts(data: Data, settings: Settings): Promise<boolean> {
  const names = await headerOf(data, sideTableSettings(settings));
  const dialect = dialectOf(names);
  const isBound = (name: string): boolean =>
    ownersOf(name).some((owner) => dialect.boundOf(name, owner)?.kind === 'lo');
  const hasMean = dialect.mean !== undefined && !names.includes(settings.value ?? '');
  return (hasMean && (names.includes(ID) || !names.includes('y'))) || names.some(isBound);
}
