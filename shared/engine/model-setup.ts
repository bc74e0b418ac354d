import { resolve } from 'node:path';
import type { Choice } from '../config/model.js';
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import type { ModelContext } from '../core/models/model.js';
import { MODELS } from '../core/models/registry.js';
import { type SafeModel, safeModel } from '../core/models/safe.js';
import { boxCox, log } from '../core/models/transform/box-cox.js';
import type { Transform } from '../core/models/transform/transform.js';
import { transformed } from '../core/models/transform/transformed.js';
import { isModulePath, loadUserModel, loadUserTransform } from './user-module.js';

export type { SafeFit, SafeModel } from '../core/models/safe.js';

/** A built-in name or a module's absolute path, with options. */
interface Named {
  readonly name: string;
  readonly options: Readonly<Record<string, unknown>>;
}

interface ModelSpec extends Named {
  readonly transform?: Named;
}

/** Which model each node gets, as JSON data in a fixed order: equal settings give equal text. */
export interface ModelPlan {
  readonly model: ModelSpec;
  readonly byLevel: readonly (readonly [level: string, ModelSpec])[];
  readonly byNode: readonly (readonly [level: string, id: string, ModelSpec])[];
}

export interface ModelSet {
  /** Whether any node's model reads regressors. */
  readonly usesRegressors: boolean;
  modelFor(level: string, id: string): SafeModel;
}

const TRANSFORMS = new Map([
  ['box_cox', boxCox],
  ['log', log],
]);

/** Models that forecast a constant or a stopped series well by themselves. */
const UNSCREENED = ['naive', 'seasonal_naive'];

const byName = <Value>(pairs: Iterable<[string, Value]> = []): [string, Value][] =>
  [...new Map(pairs)].sort(([a], [b]) => (a < b ? -1 : 1));

/** Throws BAD_SETTING for an unknown model or transform, and for a level that is not among `levels`, if given. */
export function resolveModels(
  settings: Pick<Settings, 'model' | 'modelByLevel' | 'modelByNode' | 'transform'>,
  levels?: readonly string[],
): ModelPlan {
  for (const setting of ['modelByLevel', 'modelByNode'] as const) {
    for (const [level] of settings[setting] ?? []) {
      if (!levels || levels.includes(level)) continue;
      const remedy = `Use one of: ${levels.join(', ')}.`;
      throw new TreecastError('BAD_SETTING', `${setting} names ${quote(level)}, which is not a level. ${remedy}`);
    }
  }
  const specOf = (choice: Choice): ModelSpec => {
    const { name, options } = named('model', choice, [...MODELS.keys()]);
    const { transform: given = settings.transform, ...own } = options;
    const transform = named('transform', given, ['none', ...TRANSFORMS.keys()]);
    if (name === 'prophet' && own.growth === 'logistic' && transform.name !== 'none') {
      throw new TreecastError(
        'BAD_SETTING',
        "prophet's cap and floor are on the data's own scale, so logistic growth takes no transform. Give it transform: none.",
      );
    }
    return { name, options: own, ...(transform.name !== 'none' && { transform }) };
  };
  return {
    model: specOf(settings.model),
    byLevel: byName(settings.modelByLevel).map(([level, choice]) => [level, specOf(choice)]),
    byNode: byName(settings.modelByNode).flatMap(([level, nodes]) =>
      byName(nodes).map(([id, choice]) => [level, id, specOf(choice)] as const),
    ),
  };
}

function named(what: string, choice: unknown, known: string[]): Named {
  const { name, ...given } = (typeof choice === 'object' && choice ? choice : { name: choice }) as { name?: unknown };
  const options = Object.fromEntries(byName(Object.entries(given)));
  if (typeof name === 'string' && isModulePath(name)) return { name: resolve(name), options };
  if (typeof name === 'string' && known.includes(name.toLowerCase())) return { name: name.toLowerCase(), options };
  throw new TreecastError(
    'BAD_SETTING',
    `There is no ${what} ${quote(name ?? choice)}. Use one of ${known.join(', ')}, or a module's path such as ./${what}.js.`,
  );
}

/** Builds every model of the plan, so that a bad option is found before any work. Equal specifications share one. */
export async function loadModels(plan: ModelPlan, context: ModelContext): Promise<ModelSet> {
  const built = new Map<string, SafeModel>();
  const modelOf = async (spec: ModelSpec): Promise<SafeModel> => {
    const key = JSON.stringify(spec);
    const model = built.get(key) ?? (await build(spec, context));
    built.set(key, model);
    return model;
  };

  const usual = await modelOf(plan.model);
  const byLevel = new Map<string, SafeModel>();
  for (const [level, spec] of plan.byLevel) byLevel.set(level, await modelOf(spec));
  const byNode = new Map<string, Map<string, SafeModel>>();
  for (const [level, id, spec] of plan.byNode) {
    byNode.set(level, (byNode.get(level) ?? new Map<string, SafeModel>()).set(id, await modelOf(spec)));
  }
  return {
    usesRegressors: [...built.values()].some((model) => model.usesRegressors),
    modelFor: (level, id) => byNode.get(level)?.get(id) ?? byLevel.get(level) ?? usual,
  };
}

async function build({ name, options, transform }: ModelSpec, context: ModelContext): Promise<SafeModel> {
  const builtIn = MODELS.get(name);
  const definition = await (builtIn?.() ?? loadUserModel(name));
  const plain = definition.create(options, context);
  const model = transform ? transformed(plain, await loadTransform(transform, context), context) : plain;
  return safeModel(model, context, {
    usesRegressors: definition.usesRegressors === true && context.regressors.length > 0,
    screen: builtIn !== undefined && !UNSCREENED.includes(name),
  });
}

async function loadTransform({ name, options }: Named, context: ModelContext): Promise<Transform> {
  return TRANSFORMS.get(name)?.(options) ?? (await loadUserTransform(name, options, context));
}
