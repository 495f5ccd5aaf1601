import { MAX_DECIMAL_EXPONENT, parseDecimal } from '../arithmetic/decimal-text.js';
import type { Exact } from '../arithmetic/exact.js';
import { ModelError, TaylorjetError } from '../support/errors.js';
import { LIMITS, tooLarge } from '../support/limits.js';
import type { Place } from '../support/place.js';
import { builtIn } from './built-ins.js';
import { Cursor } from './cursor.js';
import type { Operator } from './expression.js';
import type { NameSyntax, Syntax } from './syntax.js';
import type { Token } from './tokens.js';

const [OR, AND, COMPARISON, SUM, PRODUCT, POWER] = [1, 2, 3, 4, 5, 6];

// prettier-ignore
const PRECEDENCE = new Map([
  ['or', OR], ['||', OR], ['and', AND], ['&&', AND],
  ['<', COMPARISON], ['<=', COMPARISON], ['>', COMPARISON], ['>=', COMPARISON], ['==', COMPARISON], ['!=', COMPARISON],
  ['+', SUM], ['-', SUM], ['+-', SUM], ['±', SUM], ['*', PRODUCT], ['/', PRODUCT], ['^', POWER],
]);
export const EVENT_WORDS = ['rising', 'falling', 'stop', 'then'];
const NO_INDICES: NameSyntax['indices'] = [];

function operation(op: Operator, args: readonly Syntax[], place: Place): Syntax {
  return { kind: 'operation', op, args, place };
}

function sumOf(terms: readonly Syntax[], place: Place): Syntax {
  return terms.length === 1 ? terms[0] : operation('add', terms, place);
}

function comparison(sign: Token, left: Syntax, right: Syntax): Syntax {
  if (sign.text === '!=') return operation('not', [operation('==', [left, right], sign)], sign);
  const op = sign.text.replace('>', '<') as Operator;
  return operation(op, op === sign.text ? [left, right] : [right, left], sign);
}

function derivative(args: readonly Syntax[], place: Place): Syntax {
  return { kind: 'call', name: 'diff', indices: NO_INDICES, primes: 0, args, place };
}

/** Reads expressions by precedence climbing. It recurses only where the text nests, and nesting is limited. */
export class ExpressionReader extends Cursor {
  /** Whether the statement that is being read has had its `=`. */
  protected pastEquals = false;
  /** Advice on a word that follows an operand, if it or the operand may be a misspelt keyword. */
  protected hintFor?(token: Token): string;
  private depth = 0;
  private digits = 0;
  private readonly literals = new Map<string, Exact>();

  expression(least = OR): Syntax {
    if (this.depth++ > LIMITS.nesting) throw tooLarge(LIMITS.nesting, 'levels of nesting', this.peek());
    let left = this.operand();
    for (let level = this.precedence(); level >= least; level = this.precedence()) {
      if (level === SUM) left = this.terms(left);
      else if (level === COMPARISON) left = this.comparisons(left);
      else {
        const sign = this.next();
        const op =
          level === OR ? 'or' : level === AND ? 'and' : level === POWER ? 'pow' : sign.text === '*' ? 'mul' : 'div';
        left = operation(op, [left, this.expression(level === POWER ? POWER : level + 1)], sign);
      }
    }
    this.depth--;
    return left;
  }

  /** A name with its indices and primes. */
  reference(what = 'a name'): NameSyntax {
    const token = this.expectName(what);
    let indices = NO_INDICES;
    let primes = this.primes();
    while (this.peek().text === '[' && !this.atLineStart()) {
      if (indices.length >= LIMITS.nesting) throw tooLarge(LIMITS.nesting, 'indices on one name', token);
      indices = [...indices, this.bracketed('[')];
    }
    primes += this.primes();
    return { kind: 'name', name: token.text, indices, primes, place: token };
  }

  /** Whether the next word belongs to the statement so far, and is not a name that begins another. */
  wordContinues(): boolean {
    return !this.atLineStart() || !['=', "'", '~', '(', '['].includes(this.peek(1).text);
  }

  private primes(): number {
    let count = 0;
    while (this.accept("'"))
      if (++count > LIMITS.derivativeOrder) throw tooLarge(LIMITS.derivativeOrder, 'primes in a row', this.peek(-1));
    return count;
  }

  /** That of the operator ahead, or 0 if the expression ends here. */
  private precedence(): number {
    const token = this.peek();
    const level = PRECEDENCE.get(token.text) ?? 0;
    if (level === 0 || !this.atLineStart()) return level;
    if (token.kind === 'name') return this.wordContinues() ? level : 0;
    return level === SUM && this.lineIsEquation() ? 0 : level;
  }

  /** A line such as `-u_x(0, t) = 1` starts with a sign, and yet does not continue the right side above it. */
  protected lineIsEquation(): boolean {
    if (!this.pastEquals) return false;
    let depth = 0;
    for (let ahead = 1; ; ahead++) {
      const { text, gap } = this.peek(ahead);
      if (gap === 'line' || text === ';' || (depth === 0 && (text === ',' || text === 'then'))) return false;
      if (text === '=' && depth === 0) return true;
      depth += text === '(' ? 1 : text === ')' ? -1 : 0;
    }
  }

  protected literal(text: string, place: Place): Syntax {
    let value = this.literals.get(text);
    if (value) return { kind: 'number', value, place };
    if (text.length > LIMITS.numberLength) throw tooLarge(LIMITS.numberLength, 'digits in one number', place);
    const exponent = Math.abs(Number(text.split(/[eE]/)[1] ?? 0));
    this.digits += text.length + (exponent <= MAX_DECIMAL_EXPONENT ? exponent : 0);
    if (this.digits > LIMITS.literalDigits) throw tooLarge(LIMITS.literalDigits, 'digits in its numbers', place);
    try {
      value = parseDecimal(text);
    } catch (error) {
      throw error instanceof TaylorjetError ? new ModelError(error.code, error.reason, place) : error;
    }
    if (value === undefined) throw new ModelError('syntax', `"${text.slice(0, 40)}" is not a number.`, place);
    this.literals.set(text, value);
    return { kind: 'number', value, place };
  }

  private terms(first: Syntax): Syntax {
    const place = this.peek();
    const terms = [first];
    let range: { at: number; radius: Syntax; place: Place } | undefined;
    let tight = true;
    while (this.precedence() === SUM) {
      const sign = this.next();
      const plusMinus = sign.text === '+-' || sign.text === '±';
      if (plusMinus) tight &&= sign.text === '+-' && this.peek().gap === 'none';
      const term = this.expression(PRODUCT);
      if (plusMinus) range ??= { at: terms.length, radius: term, place: sign };
      terms.push(sign.text === '+' ? term : operation('neg', [term], sign));
    }
    const whole = sumOf(terms, place);
    if (!range) return whole;
    const centre = sumOf(terms.slice(0, range.at), place);
    const radius = sumOf([range.radius, ...terms.slice(range.at + 1)], place);
    return { kind: 'plus-minus', centre, radius, difference: tight ? whole : undefined, place: range.place };
  }

  /** `a < x < b` means `a < x and x < b`. */
  private comparisons(first: Syntax): Syntax {
    let all: Syntax | undefined;
    for (let left = first; this.precedence() === COMPARISON;) {
      const sign = this.next();
      const right = this.expression(SUM);
      const one = comparison(sign, left, right);
      all = all ? operation('and', [all, one], sign) : one;
      left = right;
    }
    return all ?? first;
  }

  private operand(): Syntax {
    const token = this.peek();
    if (this.accept('+')) return this.expression(POWER);
    if (this.accept('-') || this.accept('+-')) return operation('neg', [this.expression(POWER)], token);
    if (this.accept('√')) return operation('sqrt', [this.expression(POWER)], token);
    if (token.text === '!' || (token.text === 'not' && this.startsOperand(this.peek(1)))) {
      this.next();
      return operation('not', [this.expression(COMPARISON)], token);
    }
    let operand: Syntax;
    if (token.kind === 'number') operand = this.literal(this.next().text, token);
    else if (token.kind === 'name') operand = this.nameOrCall();
    else if (token.text === '[') operand = { kind: 'list', items: this.bracketed('['), place: token };
    else if (token.text === '(') {
      this.open('(');
      operand = this.expression();
      this.close();
      operand = this.derivatives(operand);
    } else {
      const hint = token.text === '|' ? ' Write an absolute value as abs(x).' : '';
      throw this.unexpected('a number, a name or "("', hint);
    }
    this.refuseJuxtaposition();
    return operand;
  }

  private startsOperand({ kind, text, gap }: Token): boolean {
    return gap !== 'line' && (kind === 'name' || kind === 'number' || text === '(' || text === '√');
  }

  private refuseJuxtaposition(): void {
    const [before, token] = [this.peek(-1), this.peek()];
    if (!this.startsOperand(token) || PRECEDENCE.has(token.text) || EVENT_WORDS.includes(token.text)) return;
    const [left, right] = [before.text.slice(0, 40), token.text.slice(0, 40)];
    const product = `${before.kind === 'sign' ? '...' : ''}${left}*${right}${right === '(' ? '...)' : ''}`;
    const hint = this.bracketHint() || this.hintFor?.(token) || ` For a product, write ${product}.`;
    throw new ModelError('syntax', `an operator is missing between "${left}" and "${right}".${hint}`, token);
  }

  /** For `sin t` and `sin^2(t)`, with the cursor at the argument. */
  private bracketHint(): string {
    const [before, token] = [this.peek(-1), this.peek()];
    const argument = token.kind === 'name' && this.peek(1).text !== '(' ? token.text.slice(0, 40) : 'x';
    if (builtIn(before.text)) return ` A function's argument stands in brackets, as in ${before.text}(${argument}).`;
    // A superscript is read as an exponent in brackets.
    const back = before.text === ')' ? 2 : 1;
    const base = this.peek(-2 * back).text === '^' ? this.peek(-2 * back - 1).text : '';
    return builtIn(base) ? ` Write ${base}(${argument})^${this.peek(-back).text.slice(0, 40)}.` : '';
  }

  /** Primes, or a subscript such as `_xx`, after a bracket. */
  private derivatives(operand: Syntax): Syntax {
    const token = this.peek();
    if (token.gap === 'none' && /^_[a-z]+$/.test(token.text)) {
      for (const name of this.next().text.slice(1))
        operand = derivative([operand, { kind: 'name', name, indices: NO_INDICES, primes: 0, place: token }], token);
    }
    for (let primes = this.primes(); primes > 0; primes--) operand = derivative([operand], token);
    return operand;
  }

  private bracketed(bracket: string): Syntax[] {
    this.open(bracket);
    const items = [this.expression()];
    while (this.accept(',')) items.push(this.expression());
    this.close();
    return items;
  }

  private nameOrCall(): Syntax {
    const reference = this.reference();
    if (this.peek().text !== '(' || (this.atLineStart() && reference.name !== 'if')) return reference;
    const { indices, primes, place } = reference;
    const name = reference.name === 'DIFF' ? 'diff' : reference.name;
    this.open('(');
    const args = [this.expression()];
    while (this.accept(',')) {
      if (name === 'sum' && args.length === 1 && this.peek(1).text === '=') return this.sum(args[0], place);
      args.push(this.expression());
    }
    this.close();
    if (name === 'if' && args.length === 1 && this.peek().text === '{') return this.branches(args[0], place);
    return { kind: 'call', name, indices, primes, args, place };
  }

  private sum(term: Syntax, place: Place): Syntax {
    const index = this.expectName('the name of an index').text;
    this.expect('=');
    const from = this.expression();
    if (!this.accept('..')) this.expect(',', 'and the last index');
    const to = this.expression();
    this.close();
    return { kind: 'sum', term, index, from, to, place };
  }

  /** The rest of `if (condition) {a} else {b}`. */
  private branches(condition: Syntax, place: Place): Syntax {
    this.open('{');
    const chosen = this.expression();
    this.close();
    this.expect('else');
    if (this.peek().text === 'if') return operation('if', [condition, chosen, this.expression(POWER + 1)], place);
    this.open('{');
    const other = this.expression();
    this.close();
    return operation('if', [condition, chosen, other], place);
  }
}
