/** The energy, the angular momentum and the barycentre of bodies. */
import { innerProduct, transpose } from '../arithmetic/matrix.js';
import { givenValues } from '../model/constant.js';
import type { Model } from '../model/model.js';
import { parseModel } from '../model/text.js';
import { InputError } from '../support/errors.js';
import { checkOptionNames } from '../support/options.js';
import { quoted } from '../table/table.js';
import { AXES, membersOf, type Body, type Member } from './bodies.js';
import { lawLines, type GravityOptions } from './n-body.js';
import {
  cross,
  readMotion,
  workspace,
  type InArithmetic,
  type State,
  type Vector,
  type Workspace,
} from './precision.js';

interface Weighed extends State<unknown> {
  readonly mass: unknown;
}

function weigh(space: Workspace<unknown>, body: Member): Weighed {
  const of = ` of ${quoted(body.name)}`;
  return { mass: space.read(body.mass, `the mass${of}`), ...readMotion(space, body, of) };
}

/** The sum of a vector times the mass. */
function moment({ W }: Workspace<unknown>, bodies: Weighed[], vector: (body: Weighed) => unknown[]): unknown[] {
  const masses = bodies.map(({ mass }) => mass);
  return transpose(bodies.map(vector)).map((column) => innerProduct(W, masses, column));
}

/** The last model whose energy was asked for, since it is mostly asked along a run. */
let last: { text: string; model: Model } | undefined;

/** The value of the invariant `energy` of these bodies' model, with its J2 and post-Newtonian terms. */
export function energy<T = number>(
  bodies: readonly Body<NoInfer<T>>[],
  options: GravityOptions & InArithmetic<T> = {},
): T {
  checkOptionNames(options, ['G', 'c', 'arithmetic']);
  const space = workspace(options);
  const members = membersOf(bodies);
  const text = lawLines(members, options).join('\n');
  if (last?.text !== text) last = { text, model: parseModel(text, { file: 'energy' }) };
  const { params, invariants } = last.model;
  const variables = new Map<string, unknown>();
  for (const body of members) {
    const { position, velocity } = weigh(space, body);
    AXES.forEach((axis, k) => variables.set(`${axis}_${body.id}`, position[k]).set(`${axis}_${body.id}'`, velocity[k]));
  }
  return space.round(givenValues([{ value: invariants[0].expression }], params, space.W, { variables })[0]);
}

/** The sum of m r x v, about the origin. */
export function angularMomentum<T = number>(
  bodies: readonly Body<NoInfer<T>>[],
  options: InArithmetic<T> = {},
): Vector<T> {
  checkOptionNames(options, ['arithmetic']);
  const space = workspace(options);
  const weighed = membersOf(bodies).map((body) => weigh(space, body));
  return moment(space, weighed, ({ position, velocity }) => cross(space.W, position, velocity)).map(
    space.round,
  ) as Vector<T>;
}

/** The position and the velocity of the centre of mass. */
export function barycentre<T = number>(bodies: readonly Body<NoInfer<T>>[], options: InArithmetic<T> = {}): State<T> {
  checkOptionNames(options, ['arithmetic']);
  const space = workspace(options);
  const { W } = space;
  const members = membersOf(bodies);
  if (!members.some(({ massive }) => massive))
    throw new InputError('invalid-bodies', 'no body has a mass, so there is no barycentre.');
  const weighed = members.map((body) => weigh(space, body));
  const [mass] = moment(space, weighed, () => [W.one]);
  const mean = (key: keyof State<T>): Vector<T> =>
    moment(space, weighed, (body) => body[key]).map((sum) => space.round(W.div(sum, mass))) as Vector<T>;
  return { position: mean('position'), velocity: mean('velocity') };
}
