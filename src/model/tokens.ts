import { ModelError } from '../support/errors.js';
import { LIMITS, tooLarge } from '../support/limits.js';
import type { Place, Source } from '../support/place.js';

export interface Token extends Place {
  readonly kind: 'name' | 'number' | 'sign' | 'string' | 'end';
  /** In plain spelling: `-` for a typographic minus, `^` for `**`. */
  readonly text: string;
  /** What lies between this token and the one before. */
  readonly gap: 'none' | 'space' | 'line';
  /** The comment that follows it to the end of its line, with its mark. */
  readonly comment?: string;
}

/** Text to be read, which the preprocessor may have made from the source. */
export interface Expansion {
  readonly text: string;
  /** The offset in the source. Calls come in increasing order. */
  origin(offset: number): number;
}

const BLANK = /[^\S\n\r\u2028\u2029]+|[\u00ad\u200b-\u200f\u2060\u2061]+|(?:#|\/\/)[^\n\r\u2028\u2029\u0085]*/y;
const LINE_END = /[\n\r\u2028\u2029\u0085]/;
/** The point of `0..1` is not the number's. Fortran writes the exponent with `D`. */
const NUMBER = /(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eEdD][-+−–]?\d+)?/y;
const ASCII_NAME = /[A-Za-z_]\w*/y;
const SIGN = /\*\*|\+-|\.\.|[<>=!]=|&&|\|\||[+*/=<>|!]/y;
const LONE_SIGNS = new Set("-^()[]{},;:~'");
const STRING = /"[^"\n\r]*"/y;
const SUPERSCRIPT = /[⁰¹²³⁴-⁹⁺⁻⁽⁾ⁿⁱ]+/y;
const VULGAR_FRACTION = /[¼-¾⅐-⅞]/y;
/** Built on demand, since Unicode classes take a millisecond to compile. */
let unicodeName: RegExp | undefined;

/** Each plain sign, and the characters that stand for it in print. */
const TYPOGRAPHIC: readonly (readonly [string, string])[] = [
  ['-', '−–—‐‑‒'],
  ['*', '×·⋅∗∙•\u2062'],
  ['/', '÷∕⁄'],
  ["'", '′’‘´ʹʼ'],
  ["''", '″”"ʺ'],
  ["'''", '‴'],
  ['<=', '≤⩽'],
  ['>=', '≥⩾'],
  ['!=', '≠'],
  ['~', '∼≈'],
  ['..', '…'],
  ['^', 'ˆ'],
  ['±', '±'],
  ['√', '√'],
];
/** Newton's dots, as combining marks. */
const DOTS = ['\u0307', '\u0308'];

function nameAt(text: string, at: number): string | undefined {
  const ascii = matchAt(ASCII_NAME, text, at);
  if (!(text.charCodeAt(at + (ascii?.length ?? 0)) > 127)) return ascii;
  const letters = '\\p{Lu}\\p{Ll}\\p{Lt}\\p{Lo}_';
  unicodeName ??= new RegExp(`[${letters}][${letters}\\p{M}\\p{Nd}₀-₉ₐ-ₜᵢ-ᵥⱼ]{0,1000}`, 'uy');
  return matchAt(unicodeName, text, at);
}

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? text.slice(at, pattern.lastIndex) : undefined;
}

/** Whether the text reads as one name, spelt as it stands. */
export function isName(text: string): boolean {
  return text !== '' && nameAt(text, 0) === text && tokenize({ name: '', text })[0].text === text;
}

/** The tokens of a text, ending with one of kind `end`. */
export function tokenize(source: Source, expansion?: Expansion): Token[] {
  const { text } = expansion ?? source;
  const tokens: Token[] = [];
  let at = 0;
  let gap = 'line' as Token['gap'];

  const here = (): Place => ({ source, offset: expansion ? expansion.origin(at) : at });
  const push = (kind: Token['kind'], spelling: string): void => {
    if (tokens.length >= LIMITS.tokens) throw tooLarge(LIMITS.tokens, 'names, numbers and signs', here());
    tokens.push({ source, offset: expansion ? expansion.origin(at) : at, kind, text: spelling, gap });
    gap = 'none';
  };
  const pushBracketed = (printed: string): void => {
    push('sign', '(');
    const plain = printed.normalize('NFKC').replaceAll('−', '-').replace('⁄', '/');
    for (const [part] of plain.matchAll(/\d+|./g))
      push(/\d/.test(part) ? 'number' : /[a-z]/.test(part) ? 'name' : 'sign', part);
    push('sign', ')');
  };
  const pushName = (printed: string): void => {
    if (printed.length > LIMITS.nameLength) throw tooLarge(LIMITS.nameLength, 'characters in one name', here());
    if (matchAt(ASCII_NAME, printed, 0) === printed) return push('name', printed);
    const [letter, mark, ...rest] = printed.normalize('NFKD');
    const dots = rest.every((c) => /\d/.test(c)) ? DOTS.indexOf(mark) + 1 : 0;
    const name = dots > 0 ? letter + rest.join('') : printed.normalize('NFKC');
    push('name', name === 'π' ? 'pi' : name);
    for (let i = 0; i < dots; i++) push('sign', "'");
  };
  const pushTypographic = (character: string): void => {
    const plain = TYPOGRAPHIC.find(([, printed]) => printed.includes(character))?.[0];
    if (plain === undefined) throw strayCharacter(character, here());
    for (const sign of plain[0] === "'" ? plain : [plain]) push('sign', sign);
  };

  while (at < text.length) {
    let read: string | undefined;
    const character = text[at];
    if (character === '\n' || character === ' ') {
      read = character;
      if (character === '\n') gap = 'line';
      else if (gap === 'none') gap = 'space';
    } else if (LONE_SIGNS.has(character)) push('sign', (read = character));
    else if ((read = matchAt(BLANK, text, at))) {
      if (gap !== 'line' && '#/'.includes(character)) tokens.push({ ...tokens.splice(-1)[0], comment: read });
      if (gap === 'none') gap = 'space';
    } else if ((read = nameAt(text, at))) pushName(read);
    else if ((read = matchAt(NUMBER, text, at))) push('number', read.replace(/[dD]/, 'e').replace(/[−–]/, '-'));
    else if (text.startsWith('/*', at)) {
      const end = text.indexOf('*/', at + 2);
      if (end < 0) throw new ModelError('syntax', 'this comment is never closed. End it with "*/".', here());
      read = text.slice(at, end + 2);
      gap = gap === 'line' || LINE_END.test(read) ? 'line' : 'space';
    } else if ((read = matchAt(SIGN, text, at))) push('sign', read === '**' ? '^' : read);
    else if (tokens.at(-1)?.text === '=' && (read = matchAt(STRING, text, at))) push('string', read);
    else if ((read = matchAt(VULGAR_FRACTION, text, at))) pushBracketed(read);
    else if ((read = matchAt(SUPERSCRIPT, text, at))) {
      push('sign', '^');
      pushBracketed(read);
    } else {
      read = String.fromCodePoint(text.codePointAt(at) as number);
      // DOS editors end a file with Ctrl-Z.
      if (LINE_END.test(read) || read === '\x1a') gap = 'line';
      else pushTypographic(read);
    }
    at += read.length;
  }
  tokens.push({ source, offset: source.text.trimEnd().length, kind: 'end', text: '', gap: 'line' });
  return tokens;
}

function strayCharacter(character: string, place: Place): ModelError {
  const code = `U+${(character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0')}`;
  if (character === '\x1b')
    return new ModelError(
      'syntax',
      "the text has a terminal's colour codes (the escape character U+001B). Save it again with colours turned off.",
      place,
    );
  const shown = /\p{C}/u.test(character) ? code : `"${character}" (${code})`;
  const hint =
    character === '\ufffd' || character === '\0'
      ? ' The file may have been read in the wrong encoding.'
      : character === '%'
        ? ' A comment starts with "#".'
        : '';
  return new ModelError('syntax', `the character ${shown} has no meaning in a model.${hint}`, place);
}
