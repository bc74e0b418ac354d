import type { Api, Request } from './api.js';
import { FORMATS } from './formats.js';
import { protocolError, requests, type Exchange } from './kafkajs.js';
import { WireReader, WireWriter } from './wire.js';

/** What a broker takes of each request, by the request's key. */
export type Versions = Partial<Record<number, { minVersion: number; maxVersion: number }>>;

/** kafkajs would throw at the first error code in these, and lose the rest of the answer. */
const CHECKED_BY_CALLER = ['CreateTopics', 'DeleteRecords', 'AddPartitionsToTxn', 'JoinGroup'];
/** Every other response starts with its throttle time. */
const ENDS_WITH_THROTTLE = ['ApiVersions', 'Produce'];

const unchanged = (decoded: unknown): unknown => decoded;

/**
 * A request in the best version that the broker takes, with the means to read its response. `onThrottle` hears how
 * long the broker wants this client to pause, even if the response is an error.
 */
export function exchange<Name extends keyof Api>(
  name: Name,
  fields: Request<Name>,
  taken: Versions,
  onThrottle: (ms: number) => void,
): Exchange {
  const choose = (apiKey: number, candidates: number[]): number => {
    const { minVersion = 0, maxVersion = -1 } = taken[apiKey] ?? {};
    const version = candidates.find((each) => each >= minVersion && each <= maxVersion);
    if (version !== undefined) return version;
    const message = `it does not take version ${candidates.join(' or ')} of the request ${name}`;
    throw protocolError('UNSUPPORTED_VERSION', { message });
  };
  const readThrottle = (wire: WireReader, payload: Buffer): void =>
    onThrottle(ENDS_WITH_THROTTLE.includes(name) ? payload.readInt32BE(payload.length - 4) : wire.int32());

  const format = FORMATS[name];
  if (format) {
    const { apiKey } = format;
    const apiVersion = choose(apiKey, format.versions(fields));
    const isFlexible = apiVersion >= format.flexibleFrom;
    const encode = (): Promise<WireWriter['encoder']> => {
      // A flexible header ends with tags, which kafkajs leaves to us in both directions.
      const wire = new WireWriter(isFlexible, format.expectedBytes?.(fields)).noTags();
      format.write(wire, fields, apiVersion);
      return Promise.resolve(wire.noTags().encoder);
    };
    const decode = (payload: Buffer): unknown => {
      const wire = new WireReader(payload, isFlexible);
      wire.tags();
      readThrottle(wire, payload);
      return format.read(wire, apiVersion, fields);
    };
    return { request: { apiKey, apiVersion, apiName: name, encode }, response: { decode, parse: unchanged } };
  }

  const newest = Number(requests[name].versions.at(-1));
  const { request, response } = requests[name].protocol({ version: newest })(fields);
  // The next version of CreateTopics has the same fields, and lets the cluster choose the number of copies.
  const apiVersion = choose(request.apiKey, name === 'CreateTopics' ? [newest + 1, newest] : [newest]);
  const decode = (payload: Buffer): unknown => {
    readThrottle(new WireReader(payload, false), payload);
    return response.decode(payload);
  };
  const parse = CHECKED_BY_CALLER.includes(name) ? unchanged : response.parse;
  return { request: { ...request, apiVersion }, response: { decode, parse } };
}
