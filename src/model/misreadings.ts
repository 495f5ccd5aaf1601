/** Text that is accepted, and that means something else in Python, MATLAB or Julia. It keeps its meaning, and gets a note. */
import { ModelError, TaylorjetError } from '../support/errors.js';
import { noteAt, type Note } from '../support/notes.js';
import type { Source } from '../support/place.js';
import { builtIn } from './built-ins.js';
import { ExpressionReader } from './read-expression.js';
import type { Statement, Syntax } from './syntax.js';
import { tokenize, type Token } from './tokens.js';

/** Tokens, and the names that their text gives a meaning. */
interface Text {
  readonly tokens: readonly Token[];
  readonly names: ReadonlySet<string>;
}

/** What the user should know of the token at `at`, if anything. */
type Doubt = (text: Text, at: number) => string | undefined;

/** More notes of one kind would say nothing new. */
const MOST_OF_A_KIND = 5;
/** Symbols that a model may well define, and that a comment on a number means as units. */
const UNITS = new Set('m s h d g kg N J W K A V C F H L M T'.split(' '));
const LONGEST_OPERAND = 80;

function endsOperand({ kind, text }: Token): boolean {
  return kind === 'name' || kind === 'number' || [')', ']', "'"].includes(text);
}

/** As it was typed, where several spellings make one token. */
function firstCharacter({ source, offset }: Token): string {
  return source.text[offset];
}

function wholeExpression(tokens: Token[]): Syntax {
  const reader = new ExpressionReader(tokens);
  const syntax = reader.expression();
  reader.end();
  return syntax;
}

/** The tokens of a text that is one expression. */
function expressionTokens(text: string): Token[] | undefined {
  try {
    const tokens = tokenize({ name: '', text });
    wholeExpression(tokens);
    return tokens;
  } catch (error) {
    if (error instanceof TaylorjetError) return undefined;
    throw error;
  }
}

/** The names before the `=` of the statement that the token at `at` is in. */
function subjectsOf(tokens: readonly Token[], at: number): string[] {
  let first = at;
  while (first > 0 && tokens[first].gap !== 'line' && tokens[first - 1].text !== ';') first--;
  const line = tokens.slice(first, at + 1).map(({ text }) => text);
  return line.slice(0, Math.max(0, line.indexOf('=')));
}

/** A comment `//` that stands after an operand and reads as another. A label, a unit or an earlier value is none. */
const floorDivision: Doubt = ({ tokens, names }, at) => {
  const token = tokens[at];
  if (!token.comment?.startsWith('//') || !endsOperand(token)) return undefined;
  const [written] = token.comment.slice(2).split(/[;#]|\/\//, 1);
  const divisor = written.trim();
  if (divisor.length > LONGEST_OPERAND || /^\(\d+(\.\d+)?\)$/.test(divisor)) return undefined;
  const used = expressionTokens(divisor.replaceAll('%', '*'))?.flatMap(({ kind, text }) =>
    kind === 'name' ? [text] : [],
  );
  if (!used?.every((name) => names.has(name) || (builtIn(name) && divisor.includes('(')))) return undefined;
  if (used.length === 1 && subjectsOf(tokens, at).includes(divisor.replace(/'+$/, ''))) return undefined;
  const isValue = token.kind === 'number' && tokens[at - (tokens[at - 1]?.text === '-' ? 2 : 1)]?.text === '=';
  const isUnit = used.length > 0 && used.every((name) => UNITS.has(name));
  if (isValue && written !== divisor && (isUnit || /\D/.test(token.text))) return undefined;
  return `"//" begins a comment, so nothing is divided by "${divisor}". Write "/" to divide, or "#" if it is a comment.`;
};

const blockComment: Doubt = ({ tokens }, at) =>
  /^#=[^=].*=#\s*[^\s#]/.test(tokens[at].comment ?? '')
    ? 'a comment after "#" goes on to the end of the line, and "=#" does not end it. Write /* ... */ within a line.'
    : undefined;

const obelus: Doubt = ({ tokens }, at) =>
  tokens[at].text === '/' && firstCharacter(tokens[at]) === '÷'
    ? '"÷" divides exactly, and does not round to a whole number as in Julia. Write "/" if that is meant.'
    : undefined;

/** The place of the first token after the operand at `at`, with its signs, primes, indices and arguments. */
function afterOperand(tokens: readonly Token[], at: number): number {
  let next = at;
  while (['-', '+'].includes(tokens[next].text)) next++;
  for (let depth = 0; tokens[next].kind !== 'end';) {
    const { text } = tokens[next++];
    depth += ['(', '['].includes(text) ? 1 : [')', ']'].includes(text) ? -1 : 0;
    if (depth <= 0 && !['(', '[', "'"].includes(tokens[next].text)) break;
  }
  return next;
}

const tower: Doubt = ({ tokens }, at) => {
  const isCaret = (token: Token): boolean => token.text === '^' && firstCharacter(token) === '^';
  return isCaret(tokens[at]) && isCaret(tokens[afterOperand(tokens, at + 1)])
    ? 'a^b^c is a^(b^c), and not (a^b)^c as in MATLAB. Brackets say which is meant.'
    : undefined;
};

const blankAsComma: Doubt = ({ tokens }, at) => {
  if (tokens[at].text !== '[' || tokens[at - 1]?.text !== '=') return undefined;
  const next = afterOperand(tokens, at + 1);
  const isSign =
    ['-', '+'].includes(tokens[next].text) && tokens[next].gap !== 'none' && tokens[next + 1].gap === 'none';
  return isSign && tokens[afterOperand(tokens, next)].text === ']'
    ? '[a -b] and [a +b] are one number, and not two as in MATLAB. A range has a comma between its ends.'
    : undefined;
};

/** Only `min` and `max` take any number of arguments, so only there can `0,5` pass for two. */
const decimalComma: Doubt = ({ tokens }, at) => {
  if (!['min', 'max'].includes(tokens[at].text) || tokens[at + 1].text !== '(') return undefined;
  const commas: number[] = [];
  for (let next = at + 2; tokens[next].text !== ')' && tokens[next].kind !== 'end';) {
    if (tokens[next].text === ',') commas.push(next);
    next = ['(', '['].includes(tokens[next].text) ? afterOperand(tokens, next) : next + 1;
  }
  const isWhole = (token: Token): boolean => /^\d+$/.test(token.text);
  const tight = commas.filter((i) => isWhole(tokens[i - 1]) && isWhole(tokens[i + 1]) && tokens[i + 1].gap === 'none');
  const [comma] = tight;
  return tight.length > 0 && tight.length < commas.length
    ? `${tokens[comma - 1].text},${tokens[comma + 1].text} is two arguments of ${tokens[at].text}. The decimal point is ".".`
    : undefined;
};

const DOUBTS: readonly (readonly [code: string, doubt: Doubt])[] = [
  ['read-as-comment', floorDivision],
  ['read-as-comment', blockComment],
  ['ambiguous-notation', obelus],
  ['ambiguous-notation', tower],
  ['ambiguous-notation', blankAsComma],
  ['ambiguous-notation', decimalComma],
];

/** The names on a left side, which are what it defines and the arguments of that. */
function namesOn(left: Syntax): string[] {
  if (left.kind === 'name') return [left.name];
  return left.kind === 'call' ? [left.name, ...left.args.flatMap(namesOn)] : [];
}

function namesDeclaredBy(statement: Statement): string[] {
  if (statement.kind === 'equation') return namesOn(statement.left);
  if (statement.kind === 'hamiltonian') return [...statement.coordinates, ...statement.momenta].flatMap(namesOn);
  if (statement.kind === 'extern' || statement.kind === 'grid') return [statement.name];
  return 'target' in statement ? [statement.target.name] : [];
}

export function misreadings(tokens: readonly Token[], statements: readonly Statement[]): Note[] {
  const text = { tokens, names: new Set(['t', 'pi', ...statements.flatMap(namesDeclaredBy)]) };
  return DOUBTS.flatMap(([code, doubt]) => {
    const notes: Note[] = [];
    for (let at = 0; at + 1 < tokens.length && notes.length < MOST_OF_A_KIND; at++) {
      const found = doubt(text, at);
      if (found) notes.push(noteAt(tokens[at], code, found));
    }
    return notes;
  });
}

/** An expression that an option or a cell gives. It can carry no note, so `7 // 2` is refused. */
export function parseValue(source: Source): Syntax {
  const tokens = tokenize(source);
  const text = { tokens, names: new Set(['t', 'pi', ...tokens.map((token) => token.text)]) };
  tokens.forEach((token, at) => {
    const found = floorDivision(text, at);
    if (found) throw new ModelError('syntax', found, token);
  });
  return wholeExpression(tokens);
}
