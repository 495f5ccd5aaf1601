import { ModelError } from '../support/errors.js';
import type { Token } from './tokens.js';

const CLOSING: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** A position in a list of tokens, with the brackets that are open there. */
export class Cursor {
  private at = 0;
  private readonly opened: Token[] = [];

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.at + ahead, this.tokens.length - 1))];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.at++;
    return token;
  }

  accept(text: string): Token | undefined {
    return this.peek().text === text ? this.next() : undefined;
  }

  expect(text: string, purpose = ''): Token {
    if (this.peek().text !== text) throw this.unexpected(`"${text}"${purpose && ` ${purpose}`}`);
    return this.next();
  }

  expectName(what: string): Token {
    if (this.peek().kind !== 'name') throw this.unexpected(what);
    return this.next();
  }

  /** Whether the next token could begin a statement, being first on its line and outside all brackets. */
  atLineStart(): boolean {
    return this.opened.length === 0 && this.peek().gap === 'line';
  }

  open(bracket: string, purpose?: string): void {
    this.opened.push(this.expect(bracket, purpose));
  }

  close(): void {
    const bracket = this.opened[this.opened.length - 1];
    const { text, gap } = this.peek();
    const closing = CLOSING[bracket.text];
    if (text !== closing && (gap === 'line' || text === ';')) {
      const { comment = '' } = this.peek(-1);
      const isCut = comment.startsWith('//') && comment.includes(closing);
      const advice = isCut ? '"//" begins a comment. Write "/" to divide.' : `Add "${closing}".`;
      throw new ModelError('syntax', `this "${bracket.text}" is never closed. ${advice}`, bracket);
    }
    this.expect(closing);
    this.opened.pop();
  }

  end(): void {
    if (this.peek().kind !== 'end') throw this.unexpected('an operator or the end');
  }

  /** One or more items with commas between. */
  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  unexpected(wanted: string, hint = ''): ModelError {
    const token = this.peek();
    const found = token.kind === 'end' ? 'the text ends' : `found "${token.text.slice(0, 40)}"`;
    return new ModelError('syntax', `expected ${wanted}, but ${found}.${hint}`, token);
  }
}
