/** The looks that a written cell can have: any number format, plain, as a header, or marked. */

/** Text has a format of its own, so that it stays text when its cell is edited. */
const FORMATS = {
  general: 'General',
  text: '@',
  whole: '#,##0',
  decimal: '#,##0.00',
  date: 'yyyy-mm-dd',
  time: 'yyyy-mm-dd hh:mm',
  second: 'yyyy-mm-dd hh:mm:ss',
};

const LOOKS = {
  plain: 'fontId="0" fillId="0"',
  header: 'fontId="1" fillId="2"',
  marked: 'fontId="0" fillId="3"',
};

export type CellFormat = keyof typeof FORMATS;
export type CellLook = keyof typeof LOOKS;

const [FORMAT_NAMES, LOOK_NAMES] = [Object.keys(FORMATS), Object.keys(LOOKS)];

/** Lower numbers name the formats that spreadsheets have built in. */
const FIRST_OWN_FORMAT = 164;

export const styleIndex = (format: CellFormat, look: CellLook): number =>
  LOOK_NAMES.indexOf(look) * FORMAT_NAMES.length + FORMAT_NAMES.indexOf(format);

const list = (name: string, items: readonly string[]): string =>
  `<${name} count="${items.length}">${items.join('')}</${name}>`;
const font = (weight: string): string => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
const pattern = (type: string): string => `<fill><patternFill patternType="${type}"/></fill>`;
const solid = (colour: string): string =>
  `<fill><patternFill patternType="solid"><fgColor rgb="${colour}"/></patternFill></fill>`;

export const STYLES_XML = [
  '<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">',
  list(
    'numFmts',
    Object.values(FORMATS).map((code, at) => `<numFmt numFmtId="${FIRST_OWN_FORMAT + at}" formatCode="${code}"/>`),
  ),
  list('fonts', [font(''), font('<b/>')]),
  // Excel expects these two patterns first.
  list('fills', [pattern('none'), pattern('gray125'), solid('FFE8ECF1'), solid('FFFFF2CC')]),
  list('borders', ['<border><left/><right/><top/><bottom/><diagonal/></border>']),
  list('cellStyleXfs', ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>']),
  list(
    'cellXfs',
    Object.values(LOOKS).flatMap((look) =>
      FORMAT_NAMES.map(
        (_, at) =>
          `<xf numFmtId="${at && FIRST_OWN_FORMAT + at}" ${look} borderId="0" xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1"/>`,
      ),
    ),
  ),
  list('cellStyles', ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
  '</styleSheet>',
].join('');
