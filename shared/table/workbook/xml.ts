import { Parser } from 'saxen';

export type Attributes = Partial<Record<string, string>>;

/** Names come without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: () => Attributes): void;
  /** `text` is what stands between the last tag and this one. */
  close?(name: string, text: string): void;
}

const CHUNK_BYTES = 2 ** 20;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Throws a plain error for XML that is malformed. */
export function visitXml(bytes: Uint8Array, visitor: XmlVisitor): void {
  const parser = new Parser();
  let text = '';
  parser.on('openTag', (name, given, decode) => {
    text = '';
    visitor.open?.(localName(name), () => {
      const attributes: Attributes = {};
      for (const [key, value] of Object.entries(given())) attributes[localName(key)] = decode(value);
      return attributes;
    });
  });
  parser.on('text', (more, decode) => (text += decode(more)));
  parser.on('cdata', (more) => (text += more));
  parser.on('closeTag', (name) => visitor.close?.(localName(name), text));
  const decoder = new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8');
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    parser.write(decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true }));
  }
  parser.end();
}

/** The attributes of every element of this name. */
export function elementsOf(bytes: Uint8Array, wanted: string): Attributes[] {
  const found: Attributes[] = [];
  visitXml(bytes, { open: (name, attributes) => name === wanted && found.push(attributes()) });
  return found;
}

/** XML has two spellings of true. */
export const isTrue = (attribute: string | undefined): boolean => attribute === '1' || attribute === 'true';
