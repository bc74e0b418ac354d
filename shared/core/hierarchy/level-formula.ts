import { quote, TreecastError } from '../errors.js';

/** Each level is one set of keys. Crossing multiplies them, so a short formula could otherwise ask for millions. */
const MAX_LEVELS = 256;
const MAX_NESTING = 32;
const TOKEN = /\s*(?:([/*,()])|"([^"]+)"|([^/*,()"]+)|$)/y;

interface Token {
  readonly text: string;
  readonly isName: boolean;
}

/**
 * The levels that a formula names, each as a list of keys. `/` nests and binds tightest, `*` crosses, `,` lists, and
 * parentheses group. A name that holds one of those marks goes in double quotes.
 */
export function parseLevelFormula(formula: string): string[][] {
  const fail = (problem: string): never => {
    throw new TreecastError(
      'BAD_SETTING',
      `levels ${quote(formula)}: ${problem}. Write column names joined by / (nest), * (cross) or , (list), ` +
        'such as State/Region * Purpose. A name with such a mark or a bracket goes in double quotes.',
    );
  };
  const tokens = tokenize(formula, fail);
  let position = 0;

  const take = (mark: string): boolean => {
    const token = tokens.at(position);
    const found = token !== undefined && !token.isName && token.text === mark;
    if (found) position++;
    return found;
  };
  const chain = (mark: string, operand: () => string[][], join: (a: string[][], b: string[][]) => string[][]) => {
    let levels = operand();
    while (take(mark)) {
      levels = join(levels, operand());
      if (levels.length > MAX_LEVELS) fail(`it gives more than ${MAX_LEVELS} levels`);
    }
    return levels;
  };
  const atom = (depth: number): string[][] => {
    if (take('(')) {
      if (depth === MAX_NESTING) fail('its parentheses nest too deep');
      const levels = list(depth + 1);
      return take(')') ? levels : fail('a ) is missing');
    }
    const token = tokens.at(position++);
    if (token?.isName) return [[token.text]];
    return fail(`a column name is missing ${token ? `before ${token.text}` : 'at the end'}`);
  };
  const list = (depth: number): string[][] =>
    chain(
      ',',
      () => chain('*', () => chain('/', () => atom(depth), nest), cross),
      (a, b) => [...a, ...b],
    );

  const levels = list(0);
  return position < tokens.length ? fail(`${quote(tokens[position].text)} is out of place`) : levels;
}

const union = (a: string[], b: string[]): string[] => [...new Set([...a, ...b])];

function nest(outer: string[][], inner: string[][]): string[][] {
  return [...outer, ...inner.map((level) => union(outer.flat(), level))];
}

function cross(left: string[][], right: string[][]): string[][] {
  return [...left, ...right, ...left.flatMap((a) => right.map((b) => union(a, b)))];
}

function tokenize(formula: string, fail: (problem: string) => never): Token[] {
  const tokens: Token[] = [];
  const text = formula.trim();
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < text.length;) {
    const [, mark, quoted, bare] = TOKEN.exec(text) ?? fail('a quote is not closed');
    const name = quoted ?? bare?.trim();
    if (mark) tokens.push({ text: mark, isName: false });
    else if (name) tokens.push({ text: name, isName: true });
  }
  return tokens;
}
