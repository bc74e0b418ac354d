import { z } from 'zod';
import { parseOptions } from '../../options.js';
import type { ModelContext } from '../model.js';
import type { ReviewingModel } from '../review/reviewing.js';
import { autoModel, type Treatment } from './auto-model.js';

const USUAL: Treatment = { setsAside: true, onScale: (model) => model };

export const auto = {
  name: 'auto',
  usesRegressors: true,
  usesEvents: true,
  create(options: Readonly<Record<string, unknown>>, context: ModelContext, treatment = USUAL): ReviewingModel {
    parseOptions(z.strictObject({}), options, 'auto');
    return autoModel(context, treatment);
  },
};
