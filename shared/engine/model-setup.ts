import { resolve } from 'node:path';
import { z } from 'zod';
import type { ModelChoice } from '../config/choices.js';
import { list } from '../config/fields.js';
import type { Settings } from '../config/settings.js';
import { quote, TreecastError } from '../core/errors.js';
import { identityOf, isFunctions } from '../core/models/functions.js';
import type { Model, ModelContext } from '../core/models/model.js';
import { MODELS } from '../core/models/registry.js';
import type { MarkedSeries } from '../core/models/review/reviewing.js';
import { type SafeModel, safeModel } from '../core/models/safe.js';
import { boxCox, log } from '../core/models/transform/box-cox.js';
import type { Transform } from '../core/models/transform/transform.js';
import { transformed } from '../core/models/transform/transformed.js';
import { parseOptions } from '../core/options.js';
import { withTimeLimit } from './time-limit.js';
import { isModulePath, loadUserModel, loadUserTransform } from './user-module.js';

export type { SafeFit, SafeModel } from '../core/models/safe.js';

/** A symbol, so that a plan's text and its copies on other threads leave the functions out. */
const FUNCTIONS = Symbol('functions');

/** A built-in name, a module's absolute path or the identity of functions, with options. */
interface Named {
  readonly name: string;
  readonly options: Readonly<Record<string, unknown>>;
  readonly [FUNCTIONS]?: object;
}

interface ModelSpec extends Named {
  readonly transform?: Named;
  readonly timeoutMs?: number;
  /** The regressors that it reads, if not all. */
  readonly regressors?: readonly string[];
  /** Present if not the model's own way: `auto` sets outliers aside, and the others keep them. */
  readonly outliers?: Settings['outliers'];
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
  /** Whether any reads what leaves have set aside. */
  readonly reviews: boolean;
  modelFor(level: string, id: string): SafeModel;
  /** `auto` takes any regressors; a built-in model needs numbers for the whole future; a user's own is given them as they are. */
  regressorUse(level: string, id: string): 'none' | 'any' | 'whole future' | 'own';
  /** A node's series as its model may see it: a regressor that was not chosen for it is unknown throughout. */
  seriesFor(level: string, id: string, series: MarkedSeries): MarkedSeries;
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
  settings: Pick<Settings, 'model' | 'modelByLevel' | 'modelByNode' | 'transform'> & {
    readonly modelTimeout?: number | undefined;
    readonly regressors?: readonly string[];
    readonly outliers?: Settings['outliers'];
  },
  levels?: readonly string[],
): ModelPlan {
  for (const setting of ['modelByLevel', 'modelByNode'] as const) {
    for (const [level] of settings[setting] ?? []) {
      if (!levels || levels.includes(level)) continue;
      const remedy = `Use one of: ${levels.join(', ')}.`;
      throw new TreecastError('BAD_SETTING', `${setting} names ${quote(level)}, which is not a level. ${remedy}`);
    }
  }
  const specOf = (choice: ModelChoice): ModelSpec => {
    const model = named('model', choice, [...MODELS.keys()]);
    const { name, options } = model;
    const { transform: given = settings.transform, regressors, ...own } = options;
    const transform = named('transform', given, ['none', ...TRANSFORMS.keys()]);
    if (name === 'prophet' && own.growth === 'logistic' && transform.name !== 'none') {
      throw new TreecastError(
        'BAD_SETTING',
        "prophet's cap and floor are on the data's own scale, so logistic growth takes no transform. Give it transform: none.",
      );
    }
    const { outliers } = settings;
    return {
      ...model,
      ...(outliers === (name === 'auto' ? 'keep' : 'auto') && { outliers }),
      options: own,
      ...(settings.modelTimeout !== undefined && { timeoutMs: settings.modelTimeout }),
      ...(transform.name !== 'none' && { transform }),
      ...(regressors !== undefined && { regressors: chosenRegressors(regressors, settings.regressors ?? []) }),
    };
  };
  return {
    model: specOf(settings.model),
    byLevel: byName(settings.modelByLevel).map(([level, choice]) => [level, specOf(choice)]),
    byNode: byName(settings.modelByNode).flatMap(([level, nodes]) =>
      byName(nodes).map(([id, choice]) => [level, id, specOf(choice)] as const),
    ),
  };
}

function chosenRegressors(given: unknown, read: readonly string[]): string[] {
  const chosen = parseOptions(list(z.string()), given, "A model's regressors");
  const stray = chosen.find((name) => !read.includes(name));
  if (stray === undefined) return read.filter((name) => chosen.includes(name));
  throw new TreecastError(
    'BAD_SETTING',
    `A model chooses the regressor ${quote(stray)}, which is not in the setting regressors. Add it there too.`,
  );
}

export const specsOf = ({ model, byLevel, byNode }: ModelPlan): ModelSpec[] => [
  model,
  ...byLevel.map(([, spec]) => spec),
  ...byNode.map(([, , spec]) => spec),
];

/** Whether a program gave a model or a transform as functions, which can neither cross threads nor be saved. */
export const hasFunctions = (plan: ModelPlan): boolean =>
  specsOf(plan).some((spec) => spec[FUNCTIONS] ?? spec.transform?.[FUNCTIONS]);

function named(what: string, choice: unknown, known: string[]): Named {
  if (isFunctions(choice)) {
    const common = Object.entries(choice).filter(([name]) => name === 'transform' || name === 'regressors');
    return { name: identityOf(choice), options: Object.fromEntries(common), [FUNCTIONS]: choice };
  }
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
  const models = new Map<ModelSpec, SafeModel>();
  for (const spec of specsOf(plan)) {
    const key = JSON.stringify(spec);
    if (!built.has(key)) built.set(key, await build(spec, context));
    models.set(spec, built.get(key)!);
  }
  const byLevel = new Map(plan.byLevel);
  const byNode = new Map<string, Map<string, ModelSpec>>();
  for (const [level, id, spec] of plan.byNode) {
    byNode.set(level, (byNode.get(level) ?? new Map<string, ModelSpec>()).set(id, spec));
  }
  const specFor = (level: string, id: string): ModelSpec =>
    byNode.get(level)?.get(id) ?? byLevel.get(level) ?? plan.model;
  return {
    usesRegressors: [...built.values()].some((model) => model.usesRegressors),
    reviews: [...built.values()].some((model) => model.reviews),
    modelFor: (level, id) => models.get(specFor(level, id))!,
    regressorUse(level, id) {
      const spec = specFor(level, id);
      if (!models.get(spec)!.usesRegressors) return 'none';
      return spec.name === 'auto' ? 'any' : MODELS.has(spec.name) ? 'whole future' : 'own';
    },
    seriesFor(level, id, marked) {
      const spec = specFor(level, id);
      const series = models.get(spec)!.reviews
        ? marked
        : { start: marked.start, values: marked.values, regressors: marked.regressors };
      const chosen = spec.regressors;
      if (!chosen) return series;
      const regressors = series.regressors.map((column, at) =>
        chosen.includes(context.regressors[at]) ? column : new Float64Array(column.length).fill(NaN),
      );
      return { ...series, regressors };
    },
  };
}

async function build(spec: ModelSpec, context: ModelContext): Promise<SafeModel> {
  const { name, options, transform, regressors = context.regressors } = spec;
  const builtIn = MODELS.get(name);
  const definition = await (builtIn?.() ?? loadUserModel(spec[FUNCTIONS] ?? name));
  const scale = transform && (await loadTransform(transform, context));
  const onScale = (model: Model): Model => (scale ? transformed(model, scale, context) : model);
  let model: Model;
  if (name === 'auto') {
    const { auto } = await import('../core/models/auto/auto.js');
    model = auto.create(options, context, { setsAside: spec.outliers !== 'keep', onScale });
  } else {
    model = onScale(definition.create(options, context));
    if (spec.outliers === 'auto') model = (await import('../core/models/review/cleaned.js')).cleaned(model, context);
  }
  const isUsers = !builtIn || (transform !== undefined && !TRANSFORMS.has(transform.name));
  return safeModel(isUsers ? withTimeLimit(model, spec.timeoutMs) : model, context, {
    usesRegressors: definition.usesRegressors === true && regressors.length > 0,
    screen: builtIn !== undefined && !UNSCREENED.includes(name),
  });
}

async function loadTransform(transform: Named, context: ModelContext): Promise<Transform> {
  const { name, options } = transform;
  return TRANSFORMS.get(name)?.(options) ?? (await loadUserTransform(transform[FUNCTIONS] ?? name, options, context));
}
