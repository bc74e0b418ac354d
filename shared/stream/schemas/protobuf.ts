/** Protobuf through protobufjs. A registry may give a schema as source text, or as a descriptor in base64. */
import protobuf, { type Field, type NamespaceBase, type Root, type Type } from 'protobufjs';
import descriptors, { type IFileDescriptorProto } from 'protobufjs/ext/descriptor.js';
import { dayOfDate, isoDate, isoDateTime } from '../../core/calendar/civil.js';
import { decimalOf, instantIn } from '../../input/feed/logical-types.js';
import type { Fields } from '../../input/feed/paths.js';
import type { RegisteredSchema } from './registry-client.js';
import type { Decoder } from './wire-format.js';

type Convert = (value: unknown) => unknown;

/** Serializers take these for granted, and register no reference to them. */
const KNOWN_FILES = [
  `package google.type;
   message Date { int32 year = 1; int32 month = 2; int32 day = 3; }
   message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }
   message Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }
   message Decimal { string value = 1; }
   message LatLng { double latitude = 1; double longitude = 2; }`,
  `package confluent.type;
   message Decimal { bytes value = 1; uint32 precision = 2; int32 scale = 3; }`,
];
const BUNDLED_FILES = ['any', 'duration', 'empty', 'field_mask', 'struct', 'timestamp', 'wrappers'];

const instantOfMicros = instantIn(1e3);

/** What the messages that stand for one value come to, by their full names. */
const MEANINGS: Readonly<Record<string, (message: Readonly<Record<string, number>>) => unknown>> = {
  '.google.protobuf.Timestamp': ({ seconds, nanos }) =>
    Math.abs(seconds) < 9e9 ? instantOfMicros(seconds * 1e6 + Math.floor(nanos / 1e3)) : isoDateTime(seconds * 1e3, 0),
  '.google.type.Date': (date) => {
    const day = dayOfDate(date.year, date.month, date.day || 1);
    return Number.isNaN(day) ? date : isoDate(day);
  },
  '.google.type.Money': ({ units, nanos }) => Number(`${BigInt(units) * 10n ** 9n + BigInt(nanos)}e-9`),
  '.google.type.Decimal': ({ value }) => value,
  '.confluent.type.Decimal': ({ value, scale }) => decimalOf(value, scale),
};

export function protobufDecoder({ text, references }: RegisteredSchema): Decoder {
  const root = new protobuf.Root();
  for (const reference of references) addFile(root, reference.text);
  const messages = addFile(root, text);
  for (const name of BUNDLED_FILES)
    addMissing(root, protobuf.Root.fromJSON(protobuf.common.get(`google/protobuf/${name}.proto`)!));
  for (const source of KNOWN_FILES)
    addMissing(root, protobuf.parse(`syntax = "proto3"; ${source}`, { keepCase: true }).root);
  const converters = new Map<Type, Convert>();
  return {
    format: 'Protobuf',
    decode(body) {
      const reader = protobuf.Reader.create(body);
      const type = messageAt(reader, messages);
      return converterOf(type, converters)(type.decode(reader));
    },
  };
}

/** Returns the file's own messages, in their order. */
function addFile(root: Root, text: string): Type[] {
  const isDescriptor = /^[A-Za-z\d+/]+={0,2}$/.test(text.trim());
  return addMissing(root, isDescriptor ? parseDescriptor(text) : protobuf.parse(text, { keepCase: true }).root);
}

/** `Root.fromDescriptor` would look for the types that the file imports, which are not there yet. */
function parseDescriptor(base64: string): Root {
  const file = descriptors.FileDescriptorProto.decode(Buffer.from(base64, 'base64')) as IFileDescriptorProto;
  const context = { edition: file.syntax === 'editions' ? '2023' : file.syntax || 'proto2', keepCase: true };
  const root = new protobuf.Root();
  const scope = file.package ? root.define(file.package) : root;
  for (const message of file.messageType ?? []) scope.add(protobuf.Type.fromDescriptor(message, context));
  for (const values of file.enumType ?? []) scope.add(protobuf.Enum.fromDescriptor(values, context));
  return root;
}

/** Moves the definitions of `from` into `into`, unless it has them. Returns the messages among them. */
function addMissing(into: NamespaceBase, from: NamespaceBase): Type[] {
  return [...from.nestedArray].flatMap((inner) => {
    const isDefinition = inner instanceof protobuf.Type || inner instanceof protobuf.Enum;
    if (!isDefinition)
      return inner instanceof protobuf.Namespace && !(inner instanceof protobuf.Service)
        ? addMissing(into.define(inner.name), inner)
        : [];
    if (!into.get(inner.name)) into.add(inner);
    const kept = into.get(inner.name);
    return kept instanceof protobuf.Type ? kept : [];
  });
}

/** Before the body come the indexes of its message in the file, and in the messages around it. None means the first. */
function messageAt(reader: protobuf.Reader, messages: readonly Type[]): Type {
  let type = messages.at(0);
  for (let left = reader.sint32(); left > 0 && type; left--) {
    type = messages[reader.sint32()];
    messages = type?.nestedArray.filter((inner) => inner instanceof protobuf.Type) ?? [];
  }
  if (!type) throw new Error('it names a message that the schema does not have');
  return type;
}

function converterOf(type: Type, known: Map<Type, Convert>): Convert {
  let convert = known.get(type);
  if (convert) return convert;
  // Until it is set up, every field of a type seems to tell whether it is absent.
  const fields = type
    .setup()
    .fieldsArray.map((field) => ({ name: field.resolve().name, read: fieldReader(field, known) }));
  const isWrapper = /^\.google\.protobuf\.(Double|Float|U?Int\d\d|Bool|String|Bytes)Value$/.test(type.fullName);
  const meaning = isWrapper ? ({ value }: Fields) => value : MEANINGS[type.fullName];
  convert = (message) => {
    const plain: Record<string, unknown> = {};
    for (const { name, read } of fields) plain[name] = read(message as Fields);
    return meaning ? meaning(plain as Record<string, number>) : plain;
  };
  known.set(type, convert);
  return convert;
}

/** A field that was not sent has its default, such as 0, unless Protobuf can tell that it is absent. Then it is null. */
function fieldReader(field: Field, known: Map<Type, Convert>): (message: Fields) => unknown {
  const { name, resolvedType: type } = field;
  let convert: Convert = (value) => value;
  // Looked up when first used, since a message may hold its own kind.
  if (type instanceof protobuf.Type) convert = (value) => converterOf(type, known)(value);
  else if (type) convert = (value) => type.valuesById[value as number] ?? value;
  else if (field.long) convert = wholeNumberOf;

  if (field.repeated) return (message) => (message[name] as unknown[]).map(convert);
  if (field.map)
    return (message) =>
      Object.fromEntries(Object.entries(message[name] as Fields).map(([key, value]) => [key, convert(value)]));
  const mayBeAbsent = type instanceof protobuf.Type || (field.hasPresence && field.options?.default === undefined);
  return (message) => (mayBeAbsent && !Object.hasOwn(message, name) ? null : convert(message[name]));
}

/** Text past 2^53. */
function wholeNumberOf(long: unknown): number | string {
  const exact = long as { toNumber?(): number; toString(): string };
  const value = exact.toNumber?.() ?? Number(long);
  return Number.isSafeInteger(value) ? value : exact.toString();
}
