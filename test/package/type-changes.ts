/**
 * Finds what stops a program written against one set of declarations from compiling against another. Plain
 * assignability cannot: it takes a class with private members for another class, and lets alike arguments swap.
 */
import { join } from 'node:path';
import ts from 'typescript';

const ROOT = join(import.meta.dirname, '../..');
/** Programs hand these on without looking inside. */
const OPAQUE = new Set(['Task', 'TaskResult', 'BaseResult']);
/** The types of which programs make values themselves. */
const SUPPLIED = /Options$|^Model(Definition)?$/;
const OPTIONS = { strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, types: ['node'] };

/** Each release is `{ 'shared/index.d.ts': text, ... }`. The result has the breaks of each later one, as sentences. */
export function breaksSince(released, ...later) {
  const folders = [released, ...later].map((_, at) => join(ROOT, `.release-${at}/`));
  const texts = new Map(
    [released, ...later].flatMap((files, at) =>
      Object.entries(files).map(([name, text]) => [folders[at] + name, text]),
    ),
  );
  const entries = folders.map((folder) => `${folder}shared/index.d.ts`);
  const program = ts.createProgram(entries, OPTIONS, {
    ...Object.assign(ts.createCompilerHost(OPTIONS), { readFile: (path) => texts.get(path) ?? ts.sys.readFile(path) }),
    fileExists: (path) => texts.has(path) || ts.sys.fileExists(path),
    directoryExists: undefined,
  });
  const [before, ...after] = entries.map((entry) => exportsOf(program, entry));
  return after.map((now) => new Comparison(program.getTypeChecker()).ofExports(before, now));
}

/** By name: the type of each export that is a value, and the type that each name stands for. */
function exportsOf(program, entry) {
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  const values = new Set(
    checker
      .getTypeOfSymbol(module)
      .getProperties()
      .map(({ name }) => name),
  );
  return new Map(
    checker.getExportsOfModule(module).map((alias) => {
      const symbol = checker.getAliasedSymbol(alias);
      const value = values.has(alias.name) ? checker.getTypeOfSymbol(symbol) : undefined;
      const type = symbol.flags & ts.SymbolFlags.Type ? checker.getDeclaredTypeOfSymbol(symbol) : undefined;
      return [alias.name, { value, type }];
    }),
  );
}

const isOptional = (symbol) => (symbol.flags & ts.SymbolFlags.Optional) !== 0;
const isClass = (type) => ((type.symbol?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;
const membersOf = (type) => (type.isUnion() ? type.types : [type]);
const isObject = (type) => (type.isIntersection() ? type.types.every(isObject) : type.flags & ts.TypeFlags.Object);
const isForeign = (type) =>
  type.symbol?.declarations?.[0]?.getSourceFile().fileName.includes('/node_modules/') && type.symbol.name !== '__type';
const nameOf = (symbol) => symbol.name.replace(/@\d+$/, '');

/** `given` says that programs supply the value, so its type may widen. Otherwise they receive it, and it may narrow. */
class Comparison {
  /** For each pair of types, the breaks found when given and when received. */
  #known = new Map();
  /** The released types that some function or class takes or returns. */
  #reached = new Set();
  #options;

  constructor(checker) {
    this.checker = checker;
  }

  ofExports(before, now) {
    this.#options = before.get('Options').type;
    const ofValues = [...before].flatMap(([name, { value }]) => {
      if (!value) return [];
      return now.get(name)?.value
        ? this.#types(value, now.get(name).value, false, name)
        : `${name} is no longer a value`;
    });
    const ofTypes = [...before].flatMap(([name, { type }]) => {
      if (!type) return [];
      if (!now.get(name)?.type) return `${name} is no longer a type`;
      const given = SUPPLIED.test(name);
      return this.#reached.has(type) && !given ? [] : this.#types(type, now.get(name).type, given, name);
    });
    return [...new Set([...ofValues, ...ofTypes])];
  }

  #types(was, now, given, path) {
    if (was === now || OPAQUE.has(was.aliasSymbol?.name ?? was.symbol?.name)) return [];
    this.#reached.add(was);
    // Options that come back, as a search's winner does, are there to be passed on.
    given ||= was === this.#options;
    const pairs = this.#known.get(was) ?? this.#known.set(was, new Map()).get(was);
    const results = pairs.get(now) ?? pairs.set(now, []).get(now);
    if (!results[+given]) {
      // A type that holds itself is sound there if it is sound here.
      results[+given] = [];
      results[+given] = this.#compare(this.#concrete(was), this.#concrete(now), given, path);
    }
    return results[+given];
  }

  #concrete(type) {
    if (!(type.flags & ts.TypeFlags.Instantiable) || type.flags & ts.TypeFlags.TemplateLiteral) return type;
    return type.getDefault() ?? this.checker.getBaseConstraintOfType(type) ?? this.checker.getUnknownType();
  }

  #compare(was, now, given, path) {
    const { checker } = this;
    const changed = [`${path} was ${checker.typeToString(was)}, and is ${checker.typeToString(now)}`];
    if (was.isUnion() || now.isUnion()) {
      const [sources, targets] = (given ? [was, now] : [now, was]).map(membersOf);
      const against = (source, target) =>
        given ? this.#types(source, target, true, path) : this.#types(target, source, false, path);
      return sources.flatMap((source) => {
        // Lists of codes and of kinds grow from release to release.
        if (!given && source.isStringLiteral() && was.isUnion() && targets.every((one) => sources.includes(one)))
          return [];
        const outcomes = targets.map((target) => against(source, target));
        if (outcomes.some((breaks) => breaks.length === 0)) return [];
        return outcomes.flat().find((text) => !text.startsWith(`${path} `)) ?? changed;
      });
    }
    if (isObject(was) && isObject(now) && !isForeign(was) && !isForeign(now) && !checker.isTupleType(was)) {
      // Programs get instances from the library, even those that they hand back.
      return this.#objects(was, now, given && !isClass(was), path);
    }
    const [wasOf, nowOf] = [was, now].map((type) =>
      type.target && type.objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type) : undefined,
    );
    if (
      wasOf &&
      nowOf &&
      (was.target === now.target || (given && now.symbol?.name === `Readonly${was.symbol?.name}`))
    ) {
      return wasOf.flatMap((argument, at) => this.#types(argument, nowOf[at], given, `${path}<>`));
    }
    return (given ? checker.isTypeAssignableTo(was, now) : checker.isTypeAssignableTo(now, was)) ? [] : changed;
  }

  #objects(was, now, given, path) {
    const { checker } = this;
    const [before, after] = [was, now].map(
      (type) =>
        new Map(
          type
            .getProperties()
            .flatMap((member) => (/^(__)?#|^prototype$/.test(member.name) ? [] : [[nameOf(member), member]])),
        ),
    );
    const required = [...after].filter(
      ([name, member]) => !isOptional(member) && (!before.has(name) || isOptional(before.get(name))),
    );
    const [wasIndex, nowIndex] = [was.getStringIndexType(), now.getStringIndexType()];
    return [
      ...(given ? required.map(([name]) => `${path}.${name} is now required`) : []),
      ...[...before].flatMap(([name, member]) =>
        after.has(name)
          ? this.#types(
              checker.getTypeOfSymbol(member),
              checker.getTypeOfSymbol(after.get(name)),
              given,
              `${path}.${name}`,
            )
          : `${path}.${name} is gone`,
      ),
      ...(wasIndex && nowIndex ? this.#types(wasIndex, nowIndex, given, `${path}[]`) : []),
      ...(wasIndex && !nowIndex && !given ? [`${path} can no longer be indexed`] : []),
      ...['getCallSignatures', 'getConstructSignatures'].flatMap((kind) =>
        was[kind]().flatMap((signature) => {
          const outcomes = now[kind]().map((candidate) => this.#signatures(signature, candidate, given, path));
          return outcomes.find((breaks) => breaks.length === 0) ?? outcomes[0] ?? `${path} can no longer be called`;
        }),
      ),
    ];
  }

  #signatures(was, now, given, path) {
    const { checker } = this;
    const names = now.parameters.map(({ name }) => name);
    return [
      ...(!given && now.minArgumentCount > was.minArgumentCount ? [`${path}() needs more arguments`] : []),
      ...was.parameters.flatMap((parameter, at) => {
        const place = `${path}(${parameter.name})`;
        if (at >= names.length) return `${place} is gone`;
        if (names[at] !== parameter.name && names.includes(parameter.name)) return `${place} has moved`;
        return this.#types(
          checker.getTypeOfSymbol(parameter),
          checker.getTypeOfSymbol(now.parameters[at]),
          !given,
          place,
        );
      }),
      ...(was.getReturnType().flags & ts.TypeFlags.Void
        ? []
        : this.#types(was.getReturnType(), now.getReturnType(), given, `${path}()`)),
    ];
  }
}
