import { z } from 'zod';
import { list, text, toggle } from '../../config/fields.js';
import type { Settings } from '../../config/settings.js';
import { TreecastError } from '../../core/errors.js';
import { badInput } from '../../table/reading.js';
import { hasHierarchy, loadStructure } from '../../input/load-structure.js';
import { tableField } from '../own-options.js';
import type { Data } from '../../table/table-result.js';
import { readFrame, type ForecastFrame, type FrameRequest } from '../../input/forecasts/frame.js';
import { inverseOf, inverted, type Inverse } from './inverse.js';
import { separateSeries, type LocatedNodes } from '../../input/forecasts/node-set.js';
import type { PastTables } from './past.js';
import { place, type Placed } from './placed.js';
import { structureIn, structureNodes } from '../../input/forecasts/structure-nodes.js';
import { readSumming, type SummingSource } from '../../input/forecasts/summing-table.js';
import { temporalLevelsIn } from './windows.js';

/** What `reconcile` takes besides the settings. */
export interface ReconcileInputs {
  /** Instead of `levels` or `tree`: the summing matrix of `aggregate`, or its table. */
  readonly summing?: SummingSource;
  /** Actuals (`y`) beside each model's fitted values or backtest forecasts. */
  readonly fitted?: Data;
  /** Actuals, if `fitted` has none or only top-down proportions are needed. */
  readonly observed?: Data;
  /** Instead of `fitted`: each node's mean squared error, in a column for each model. */
  readonly mse?: Data;
  /** The models to reconcile. Default: every column of numbers. */
  readonly columns?: string | readonly string[];
  /** The transform that the forecasts, fitted values and actuals are under. The result is on the data's own scale. */
  readonly inverse?: Inverse;
  /** Reconcile the fitted values too. */
  readonly inSample?: boolean;
}

export const INPUT_FIELDS = {
  summing: tableField.optional(),
  fitted: tableField.optional(),
  observed: tableField.optional(),
  mse: tableField.optional(),
  columns: list(text()).optional(),
  inverse: z
    .custom<Inverse>((given) => ['string', 'function'].includes(typeof given), 'expected a name or a function')
    .optional(),
  inSample: toggle().optional(),
};

export interface Loaded extends PastTables {
  readonly base: Placed;
  readonly nodes: LocatedNodes;
  /** What was assumed in reading the tree. */
  readonly notes: readonly string[];
  /** Present if the forecasts have several frequencies, with the user's summing matrix for them if there is one. */
  readonly temporal?: { readonly given?: LocatedNodes };
}

export async function loadInputs(
  data: Data,
  inputs: z.output<z.ZodObject<typeof INPUT_FIELDS>>,
  settings: Settings,
): Promise<Loaded> {
  const refuse = (message: string): never => {
    throw new TreecastError('BAD_SETTING', message);
  };
  if (inputs.mse && (inputs.fitted || inputs.inverse))
    refuse(
      `mse cannot go with ${inputs.fitted ? 'fitted, which gives the errors too' : 'inverse, since squared errors cannot be transformed back'}. Remove one.`,
    );
  if (inputs.inSample && !inputs.fitted) refuse('There are no in-sample values to reconcile. Give fitted.');
  if ([data, inputs.summing, inputs.fitted, inputs.observed, inputs.mse].filter((source) => source === '-').length > 1)
    refuse('Standard input can give one table only. Name files for the others.');
  const inverse = inputs.inverse === undefined ? undefined : inverseOf(inputs.inverse);
  const notes: string[] = [];
  const structure = hasHierarchy(settings) ? await loadStructure(settings, notes) : undefined;
  const matrix = inputs.summing === undefined ? undefined : await readSumming(inputs.summing, settings);
  const across = matrix?.isTemporal ? undefined : matrix;
  if (across && structure)
    refuse(
      `Both summing and ${settings.tree ? 'tree' : 'levels'} are set, and each describes the hierarchy. Keep one.`,
    );

  const read = async (source: Data, request: Omit<FrameRequest, 'keys'>): Promise<ForecastFrame> => {
    const frame = await readFrame(source, settings, { ...request, keys: structure?.keyColumns ?? [] });
    return inverse ? inverted(frame, inverse) : frame;
  };
  const frame = await read(data, { role: 'the base forecasts', models: inputs.columns });
  if (frame.models.length === 0)
    throw badInput(
      frame.source,
      `it has actuals (${frame.actual}) but no forecasts. Add a column for each model, or set columns to ${frame.actual}.`,
    );
  const isTemporal = temporalLevelsIn(frame) !== undefined;
  if (!isTemporal && (settings.temporal?.length || matrix?.isTemporal)) {
    throw badInput(
      frame.source,
      'reconciling over time needs forecasts at several frequencies, told apart by a column frequency or temporal_id. Add them.',
    );
  }
  if (isTemporal && inputs.mse)
    refuse(
      'mse gives one error for a node, but the forecasts have several frequencies. Give fitted, or use wls_struct.',
    );
  const shape = across ? undefined : (structure ?? structureIn(frame));
  const nodes =
    across ??
    (shape
      ? structureNodes(frame, shape)
      : isTemporal
        ? separateSeries(frame)
        : refuse('Nothing says how the forecasts add up. Give summing, levels or tree.'));

  const beside = async (role: 'fitted' | 'observed' | 'mse'): Promise<Placed | undefined> => {
    const source = inputs[role];
    return source === undefined
      ? undefined
      : place(await read(source, { role, isTimeless: role === 'mse' }), nodes, settings, false);
  };
  return {
    base: place(frame, nodes, settings, true),
    nodes,
    notes,
    temporal: isTemporal ? { given: matrix?.isTemporal ? matrix : undefined } : undefined,
    fitted: await beside('fitted'),
    actuals: await beside('observed'),
    mse: await beside('mse'),
  };
}
