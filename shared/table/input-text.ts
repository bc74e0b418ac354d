import { isAscii, isUtf8 } from 'node:buffer';
import { quote, TreecastError } from '../core/errors.js';
import { beginsWith, type InputBytes } from './input-bytes.js';
import { badInput, type Reading } from './reading.js';

/** Takes the next bytes, or none at the end. */
type Decode = (bytes?: Buffer) => string;

const LONGEST_LINE = 32 * 2 ** 20;
/** For JSON, which may be all on one line: the longest string that every supported Node can hold, with room to spare. */
export const LONGEST_DOCUMENT = 500 * 2 ** 20;

/** The input as text in pieces of whole lines, each of which ends in `\n` whatever it ended in before. */
export async function* textLines({ head, chunks }: InputBytes, reading: Reading): AsyncGenerator<string> {
  const decode = decoderFor(head, reading);
  let rest = '';
  let afterReturn = false;
  let longest: number | undefined;
  for await (const chunk of chunks) {
    const decoded = decode(chunk);
    if (decoded === '') continue;
    // A chunk may end between the two halves of a line end.
    let text: string = afterReturn && decoded.startsWith('\n') ? decoded.slice(1) : decoded;
    afterReturn = decoded.endsWith('\r');
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n');
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0) yield withoutMarks(rest + text.slice(0, end));
    rest = end > 0 ? text.slice(end) : rest + text;
    longest ??= /^\s*[[{]/.test(decoded) ? LONGEST_DOCUMENT : LONGEST_LINE;
    if (rest.length > longest) {
      const problem = `a line may be ${longest / 2 ** 20} MB, and one is longer`;
      throw new TreecastError('LIMIT', `${reading.source}: ${problem}. Write a row a line, as CSV or JSON Lines.`);
    }
  }
  // DOS ended a text file with this character.
  rest = (rest + decode()).replace('\x1a', '');
  if (rest !== '') yield withoutMarks(`${rest}\n`);
}

/** Files that were joined end to end have a byte-order mark where each began. */
const withoutMarks = (text: string): string => (text.includes('\ufeff') ? text.replace(/^\ufeff+/gm, '') : text);

function decoderFor(head: Buffer, reading: Reading): Decode {
  const { source, settings } = reading;
  if (beginsWith(head, '\xff\xfe\0\0') || beginsWith(head, '\0\0\xfe\xff')) {
    throw badInput(source, 'it is in UTF-32, which is not supported. Save it as UTF-8.');
  }
  if (beginsWith(head, '\xef\xbb\xbf')) return strictly('utf-8', source);
  if (beginsWith(head, '\xff\xfe')) return strictly('utf-16le', source);
  if (beginsWith(head, '\xfe\xff')) return strictly('utf-16be', source);
  if (settings.encoding !== undefined) return strictly(settings.encoding, source);

  // Without a mark, UTF-16 shows by the zero in every other byte of digits and delimiters.
  const start = head.subarray(0, 1024);
  const [even, odd] = [0, 1].map((side) => start.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (odd > start.length / 8 && odd > 8 * even) return strictly('utf-16le', source);
  if (even > start.length / 8 && even > 8 * odd) return strictly('utf-16be', source);
  if (start.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length > Math.max(1, start.length / 50)) {
    throw badInput(source, 'it is not a table. Use CSV, TSV, JSON, JSON Lines, Parquet, Arrow, Feather or xlsx.');
  }
  return utf8OrWestern(reading);
}

function strictly(encoding: string, source: string): Decode {
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch (cause) {
    const message = `encoding ${quote(encoding)} is not known. Use a name such as utf-8, windows-1250 or shift_jis.`;
    throw new TreecastError('BAD_SETTING', message, { cause });
  }
  return (bytes) => {
    try {
      return decoder.decode(bytes, { stream: bytes !== undefined });
    } catch (cause) {
      const [near] = /.{0,30}\ufffd.{0,10}/.exec(new TextDecoder(encoding).decode(bytes)) ?? [];
      const where = near === undefined ? '' : `, at ${quote(near)}`;
      throw badInput(
        source,
        `it is not valid ${encoding}${where}. Correct that, or set encoding to the right one.`,
        cause,
      );
    }
  };
}

/** The first bytes beyond ASCII decide. Text in a legacy code page is hardly ever valid UTF-8 by chance. */
function utf8OrWestern({ source, notes }: Reading): Decode {
  let decode: Decode | undefined;
  let held: Buffer = Buffer.alloc(0);
  return (bytes) => {
    if (decode) return decode(bytes);
    const all = held.length === 0 && bytes ? bytes : Buffer.concat(bytes ? [held, bytes] : [held]);
    // The last character may be cut in two, so it waits for the next chunk.
    const end = bytes ? all.findLastIndex((byte) => byte < 0x80) + 1 : all.length;
    const whole = all.subarray(0, end);
    held = all.subarray(end);
    if (isAscii(whole)) return whole.toString('latin1');
    const isUnicode = isUtf8(whole) || isMostlyUtf8(whole);
    decode = strictly(isUnicode ? 'utf-8' : 'windows-1252', source);
    const text = decode(all);
    if (!isUnicode) {
      const [word] = /\w{0,20}[^\p{ASCII}][^\s,;|"]{0,20}/u.exec(text) ?? [''];
      notes.push(`${source} is not UTF-8, and was read as Windows-1252. If ${quote(word)} is wrong, set encoding.`);
    }
    return text;
  };
}

/** A stray byte in a UTF-8 file must not turn every other accent into two wrong letters. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const characters = bytes.toString().match(/[^\p{ASCII}]/gu) ?? [];
  return 2 * characters.filter((character) => character === '\ufffd').length <= characters.length;
}
