/** Loads the models and transforms that users write themselves. */
import { parse } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, quote, TreecastError } from '../core/errors.js';
import { nameOfFunctions } from '../core/models/functions.js';
import type { Model, ModelContext, ModelDefinition } from '../core/models/model.js';
import type { Scale, Transform } from '../core/models/transform/transform.js';

type Options = Readonly<Record<string, unknown>>;

/** Built-in names are single words, so anything with a slash or a script's extension is a path. */
export const isModulePath = (name: string): boolean => /[/\\]|\.[cm]?[jt]s$/.test(name);

/** A module's path, or what such a module would export. */
type Source = string | object;

/** The module exports either `create(options, context)`, which returns a model, or the model's own functions. */
export async function loadUserModel(source: Source): Promise<ModelDefinition> {
  const { exported, place, name: usual } = await open(source, 'model');
  const name = typeof exported.name === 'string' ? exported.name : usual;
  return {
    name,
    usesRegressors: exported.usesRegressors === true,
    create: (options, context) =>
      checkedModel(instantiate<Model>(place, exported, ['fit', 'advance', 'forecast'], options, context), name),
  };
}

/** The module exports either `create(options, context)`, which returns the pair, or `forward` and `inverse` themselves. */
export async function loadUserTransform(source: Source, options: Options, context: ModelContext): Promise<Transform> {
  const { exported, place, name } = await open(source, 'transform');
  const scale = instantiate<Scale>(place, exported, ['forward', 'inverse'], options, context);
  return {
    name,
    choose: (values) => (values.every((value) => Number.isFinite(scale.forward(value))) ? [] : undefined),
    scale: () => scale,
  };
}

/** `place` is for messages, and `name` for labels. */
async function open(
  source: Source,
  what: string,
): Promise<{ exported: Partial<ModelDefinition>; place: string; name: string }> {
  if (typeof source === 'string') return { exported: await load(source), place: source, name: parse(source).name };
  const name = nameOfFunctions(source);
  return { exported: source, place: `The ${what} ${quote(name)}`, name };
}

async function load(path: string): Promise<object> {
  try {
    const module = (await import(pathToFileURL(path).href)) as { default?: object };
    return module.default ?? module;
  } catch (cause) {
    const reason = messageOf(cause).replace(/ imported from .*/s, '');
    throw new TreecastError('BAD_SETTING', `Cannot load ${path}: ${reason}. Check the path and the module.`, { cause });
  }
}

function instantiate<Made>(
  place: string,
  exported: Partial<Pick<ModelDefinition, 'create'>>,
  functions: (keyof Made & string)[],
  options: Options,
  context: ModelContext,
): Made {
  if (!exported.create && Object.keys(options).length > 0) {
    throw new TreecastError('BAD_SETTING', `${place} takes no options. Export create(options, context) to read them.`);
  }
  let made: Made | undefined;
  try {
    made = (exported.create ? exported.create(options, context) : exported) as Made | undefined;
  } catch (cause) {
    throw new TreecastError('BAD_SETTING', `${place}: ${messageOf(cause)}`, { cause });
  }
  const missing = functions.filter((name) => typeof made?.[name] !== 'function');
  if (made && missing.length === 0) return made;
  throw new TreecastError(
    'BAD_SETTING',
    `${place} lacks ${missing.join(', ')}. Give the functions ${functions.join(', ')}, or a create that returns them.`,
  );
}

/** Each fit is cloned at once, so that one which cannot cross threads fails on any number of them, and in one place. */
function checkedModel(model: Model, name: string): Model {
  const awaitless = <Result>(result: Result): Result => {
    if (!(result instanceof Promise)) return result;
    // Its rejection would otherwise end the process.
    result.catch(() => {});
    throw new TypeError(`${name} returned a promise, and its functions must be synchronous`);
  };
  const plain = <State extends { label?: string }>(state: State) => {
    if (typeof state !== 'object' || !state) throw new TypeError(`${name} must return its fit as an object`);
    return { ...structuredClone(awaitless(state)), label: typeof state.label === 'string' ? state.label : name };
  };
  return {
    fit(series, fitted) {
      const state = model.fit({ ...series, values: series.values.slice() }, fitted);
      return state == null ? undefined : plain(state);
    },
    advance: (fit, series, fitted) => plain(model.advance(fit, { ...series, values: series.values.slice() }, fitted)),
    forecast: (fit, future) => awaitless(model.forecast(fit, future)),
    components: model.components?.bind(model),
  };
}
