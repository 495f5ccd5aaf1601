/** Bodies as a caller gives them, and their names and numbers as a model's text has them. */
import { parseDecimal } from '../arithmetic/decimal-text.js';
import * as Q from '../arithmetic/exact.js';
import { exactOf, type Numeric } from '../arithmetic/numeric.js';
import { constantSign, givenOf } from '../model/constant.js';
import { isName, tokenize } from '../model/tokens.js';
import { InputError } from '../support/errors.js';
import { checkOptionNames } from '../support/options.js';
import { quoted } from '../table/table.js';
import { checkComponents, type Motion } from './precision.js';

export interface Body<T = never> extends Motion<T> {
  /** Any text. By default, the body's number from 1. */
  readonly name?: string;
  /** 0 for a particle that attracts nothing. */
  readonly mass: Numeric;
  /** The oblateness about an axis along z. It needs `radius`. */
  readonly j2?: Numeric;
  /** The equatorial radius to which `j2` refers. */
  readonly radius?: Numeric;
}

/** A body that has been checked. */
export interface Member<T = unknown> extends Body<T> {
  readonly name: string;
  /** The name as part of a variable's: `x_ID`. */
  readonly id: string;
  readonly massive: boolean;
  readonly oblate: boolean;
}

export const AXES = ['x', 'y', 'z'] as const;
const LONGEST_ID = 60;

/** A number, a constant expression or a range, as text that can be nothing else. */
export function numberText(value: unknown, label: string): string {
  givenOf(value as Numeric, label);
  if (Array.isArray(value)) return `[${value.map((end) => numberText(end, label)).join(', ')}]`;
  if (typeof value === 'string')
    return tokenize({ name: label, text: value })
      .map(({ gap, text }) => (gap === 'none' ? text : ` ${text}`))
      .join('')
      .trim();
  const exact = exactOf(value as Exclude<Numeric, string>);
  const printed = parseDecimal(String(value));
  return printed && Q.compare(printed, exact) === 0 ? String(value) : `${exact.num}/${exact.den}`;
}

export function signOf(value: unknown, label: string): number {
  if (value === undefined) throw new InputError('missing-option', `${label} is missing.`);
  return constantSign(givenOf(value as Numeric, label).value, new Map());
}

/** Whether it is zero over the whole of its range. */
function vanishes(value: unknown, label: string): boolean {
  const given = givenOf(value as Numeric, label);
  return (given.range ?? [given.value]).every((end) => constantSign(end) === 0);
}

/** A name keeps its letters and digits, and anything else between them becomes `_`. */
function idsOf(names: readonly string[]): string[] {
  const fits = (id: string): boolean => id !== '' && id.length <= LONGEST_ID && isName(`x_${id}`);
  const taken = new Set(names.filter(fits));
  return names.map((name, i) => {
    if (fits(name)) return name;
    const letters = [...name.normalize('NFKC')].slice(0, LONGEST_ID / 2).map((c) => (fits(c) ? c : '_'));
    const plain = letters.join('').replace(/_+/g, '_').replace(/^_|_$/g, '');
    let id = fits(plain) ? plain : `${i + 1}`;
    while (taken.has(id)) id += `_${i + 1}`;
    taken.add(id);
    return id;
  });
}

export function membersOf<T>(bodies: readonly Body<T>[]): Member<T>[] {
  if (!Array.isArray(bodies) || bodies.length === 0)
    throw new InputError('invalid-bodies', 'the bodies must be a list of { name, mass, position, velocity }.');
  const seen = new Set<string>();
  const names = bodies.map((body: Body<T>, i) => {
    checkOptionNames(body, ['name', 'mass', 'position', 'velocity', 'j2', 'radius']);
    const name = String(body.name ?? '') || `${i + 1}`;
    if (seen.has(name)) throw new InputError('invalid-bodies', `two bodies are named ${quoted(name)}. Rename one.`);
    seen.add(name);
    return name;
  });
  return idsOf(names).map((id, i) => {
    const body: Body<T> = bodies[i];
    const of = `of ${quoted(names[i])}`;
    for (const key of ['position', 'velocity'] as const) checkComponents(body[key], `the ${key} ${of}`);
    const mass = signOf(body.mass, `the mass ${of}`);
    if (mass < 0) throw new InputError('invalid-bodies', `the mass ${of} must not be negative.`);
    const oblate = !vanishes(body.j2 ?? 0, `the j2 ${of}`);
    if (oblate && signOf(body.radius ?? 0, `the radius ${of}`) <= 0)
      throw new InputError('invalid-bodies', `the j2 ${of} needs a positive radius to refer to.`);
    return { ...body, name: names[i], id, massive: !vanishes(body.mass, `the mass ${of}`), oblate };
  });
}

/** x and y if no body has a third component, and otherwise x, y and z. */
export function axesOf(bodies: readonly Body<unknown>[]): readonly string[] {
  return bodies.some(({ position, velocity }) => position.length + velocity.length > 4) ? AXES : AXES.slice(0, 2);
}

/** The bodies with the positions and velocities that they have in a state of their model. */
export function bodiesAt<T>(bodies: readonly Body<unknown>[], state: Readonly<Record<string, T>>): Body<T>[] {
  const read = (name: string): T => {
    if (Object.hasOwn(state ?? {}, name)) return state[name];
    throw new InputError('unknown-name', `the state has no variable ${name}. Give a state of these bodies' model.`);
  };
  const members = membersOf(bodies);
  const axes = axesOf(members);
  return members.map(({ id }, i) => ({
    ...bodies[i],
    position: axes.map((axis) => read(`${axis}_${id}`)),
    velocity: axes.map((axis) => read(`${axis}_${id}'`)),
  }));
}
