/** From a rough start to the nearest orbit in few digits, gone round once, with its first node on the section. */
import type { BigFloat } from '../arithmetic/big-float.js';
import { formatDecimal, parseDecimal } from '../arithmetic/decimal-text.js';
import * as Q from '../arithmetic/exact.js';
import { sizeOf } from '../integrator/sizes.js';
import { difference, integer, quotient } from '../model/algebra.js';
import { number, variable } from '../model/expression.js';
import { isFault, newton } from '../problems/newton.js';
import { growthOf } from '../problems/shooting.js';
import type { Note } from '../support/notes.js';
import { approachOf, isFar, isNearer, type Approach } from './approach.js';
import { Arcs, type State } from './arcs.js';
import { OrbitError } from './failure.js';
import { ROUGH, type OrbitProblem } from './problem.js';
import type { Section } from './section.js';
import { scalesOf, Shooting, timeOf, type Loop } from './shooting.js';

export interface Found {
  readonly shooting: Shooting;
  readonly x: readonly BigFloat[];
  /** As in `OrbitLinearisation`. */
  readonly condition: number;
  readonly iterations: number;
  /** How many times the guess went round the orbit. */
  readonly covers: number;
  readonly notes: readonly Note[];
}

/** An orbit that one start has led to, and how it lies to the guess. */
type Candidate = Found & Approach;

const [LEAST_NODES, MOST_NODES] = [8, 128];
/** The bits by which errors should grow along one arc. */
const ARC_GROWTH = 1.5;
const MAX_ITERATIONS = 40;
/** A fit that needs more steps than these, or shorter ones, is of a guess that is near no orbit. */
const [MAX_FITS, LEAST_FIT_DAMPING] = [10, 1 / 32];
/** The periods for which a solution is followed, in the hope that it settles on an attracting orbit. */
const SETTLING_PERIODS = 24;
/** In bits: a condition at which equations count as singular, and a distance at which states count as the same. */
const [SINGULAR, SAME] = [56, -40];
/** An orbit that moves this many bits less than the guess did is an equilibrium. */
const AT_REST = 30;
/** In bits: how closely a loop is fitted to the guess. Newton's method does the rest. */
const FITTED = -16;
/**
 * By Kantorovich's theorem a zero is alone within about 1/(condition * curvature). This is log2 of the curvature that is
 * allowed for, in scaled unknowns.
 */
const CURVATURE = 4;
const PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];

const FAMILY_ADVICE =
  'If the equations conserve something, declare it as an invariant, so that its level picks one orbit of the family.';

export class Search {
  private readonly arcs: Arcs;
  private iterations = 0;
  private count = LEAST_NODES;

  constructor(private readonly problem: OrbitProblem) {
    this.arcs = new Arcs(problem, ROUGH);
  }

  run(): Found {
    const { section } = this.problem.request;
    const nearest = this.converge();
    let found: Found = nearest;
    const loop = found.shooting.loopOf(this.arcs, found.x);
    const covers = this.coversOf(loop);
    const { forcing } = this.problem;
    if (covers > 1 && forcing?.cycles)
      this.problem.forcing = { period: quotient(forcing.period, integer(covers)), cycles: forcing.cycles / covers };
    if (covers > 1 || section) {
      const shift = section ? this.timeOnSection(loop, section) : Q.ZERO;
      const period = Q.div(loop.period, Q.ratio(covers));
      const nodes = loop.nodes.map((_, j) => this.stateAt(loop, Q.add(shift, timeOf(period, j, loop.nodes.length))));
      found = this.solve({ nodes, period }, section ?? found.shooting.section);
    }
    if (found.condition > SINGULAR) throw this.notIsolated();
    const notes = [...nearest.notes];
    if (covers > 1)
      notes.push({
        code: 'least-period',
        message: `the guessed period goes round this orbit ${covers} times. This is its least period.`,
      });
    return { ...found, covers, notes, iterations: this.iterations };
  }

  /** Newton's method may pass one orbit on its way to another, so the first that is found need not be the nearest. */
  private converge(): Candidate {
    const { arcs, problem } = this;
    const { state } = problem.guess;
    const period = arcs.period ?? problem.guess.period;
    const forward = (): Loop => this.forward(state, period);
    const bothWays = (): Loop => this.bothWays(state, period);
    const returning = (): Loop | undefined => this.untilReturn(state, period, 0);
    const settled = (): Loop | undefined => this.untilReturn(state, period, SETTLING_PERIODS);
    const found: Candidate[] = [];
    const failures: OrbitError[] = [];
    const leadsToOrbit = (start: () => Loop | undefined): boolean => {
      try {
        const loop = start();
        if (loop) found.push(this.candidate(this.solve(loop, this.sectionAt(loop)), period));
        return loop !== undefined;
      } catch (error) {
        if (!(error instanceof OrbitError) && !isFault(error)) throw error;
        failures.push(error instanceof OrbitError ? error : this.noConvergence(error.reason));
        return false;
      }
    };

    const starts = [() => this.forward(state, period, true), bothWays, returning, settled];
    const first = starts.findIndex(leadsToOrbit);
    if (first < 0 || !this.isAloneNearGuess(found[0]))
      [bothWays, forward].some((start) => leadsToOrbit(() => this.fitted(start())));
    if (found.length === 0) throw failures.find(({ code }) => code === 'not-isolated') ?? failures[0];
    // The point may be right, and the period wrong.
    if (first >= 0 && first < starts.indexOf(returning) && found.every(isFar)) leadsToOrbit(returning);
    // On the same sections, an orbit that was found twice is equally near, and stays as it was first found.
    const sections = found.flatMap(({ shooting }) => shooting.section ?? []);
    const { scales } = found[0].shooting;
    return found
      .map((each) => this.candidate(each, period, sections, scales))
      .reduce((best, next) => (isNearer(next, best, state, scales) ? next : best));
  }

  /** The orbit is compared with the guess at its nodes, and where it crosses the sections. */
  private candidate(
    found: Found,
    guessedPeriod: Q.Exact,
    sections: readonly Section[] = [],
    scales = found.shooting.scales,
  ): Candidate {
    const own = found.shooting.section;
    const loop = found.shooting.loopOf(this.arcs, found.x);
    const crossings = sections.flatMap((section) => (section.text === own?.text ? [] : this.crossings(loop, section)));
    // A forced orbit is at another time at its other nodes.
    const points = own ? [...loop.nodes, ...crossings.map(({ state }) => state)] : [loop.nodes[0]];
    const [point] = this.byDistance(points, (state) => state, scales);
    return { ...found, ...approachOf(this.problem, loop, point, guessedPeriod) };
  }

  private isAloneNearGuess({ point, shooting, condition }: Candidate): boolean {
    return this.distance(point, this.problem.guess.state, shooting.scales) < -condition - CURVATURE;
  }

  /** With `measuring`, it chooses the number of nodes from the growth of errors, and the budget of later arcs. */
  private forward(state: State, period: Q.Exact, measuring = false): Loop {
    const { arcs, count } = this;
    const nodes = [state];
    let growth = 0;
    for (let j = 0; j < count; j++) {
      const arc = [nodes[j], timeOf(period, j, count), timeOf(period, j + 1, count)] as const;
      const { end, derivative } = measuring
        ? arcs.endWithDerivative(...arc)
        : { end: arcs.end(...arc), derivative: [] };
      growth += growthOf(ROUGH, derivative);
      nodes.push(end);
    }
    if (measuring) {
      arcs.maxSteps = Math.min(arcs.maxSteps, 200 + 8 * count * arcs.mostSteps);
      this.count = Math.max(count, Math.min(2 * Math.ceil(growth / ARC_GROWTH / 2), MOST_NODES));
    }
    return this.count > count ? this.forward(state, period) : { nodes: nodes.slice(0, count), period };
  }

  /** An unstable orbit is left only half as far behind. */
  private bothWays(state: State, period: Q.Exact): Loop {
    const { arcs, count } = this;
    const [ahead, behind] = [1, -1].map((sign) => {
      const nodes = [state];
      for (let j = 0; j < count / 2; j++)
        nodes.push(arcs.end(nodes[j], timeOf(period, sign * j, count), timeOf(period, sign * (j + 1), count)));
      return nodes;
    });
    return { nodes: [...ahead, ...behind.slice(1, -1).reverse()], period };
  }

  /**
   * The loop through the same first node whose arcs most nearly meet. A solution from the guess strays from an unstable
   * orbit by the guess's error times a multiplier, but every node of this loop is about as good as the guess.
   */
  private fitted(loop: Loop): Loop {
    const { arcs } = this;
    const shooting = new Shooting(arcs, loop, this.sectionAt(loop));
    const options = { goal: FITTED, maxIterations: MAX_FITS, leastDamping: LEAST_FIT_DAMPING };
    const result = newton(ROUGH, (x) => shooting.lineariseWithFixedStart(arcs, x), shooting.guess, options);
    this.iterations += result.iterations;
    return shooting.loopOf(arcs, result.x);
  }

  /** Follows the solution for some periods, and takes the period from its return. */
  private untilReturn(state: State, period: Q.Exact, periods: number): Loop | undefined {
    const { arcs } = this;
    for (let k = 0; k < periods; k++) state = arcs.end(state, Q.ZERO, period);
    const loop = this.forward(state, period);
    const section = this.sectionAt(loop);
    if (!section) return periods > 0 ? loop : undefined;
    const miss = (time: Q.Exact): number => Math.abs(Q.log2Abs(time) - Q.log2Abs(period));
    const times = arcs.crossings(section, state, Q.ZERO, Q.mul(period, Q.ratio(3))).map(({ time }) => time);
    const [nearest] = times.sort((a, b) => miss(a) - miss(b));
    return nearest && this.forward(state, nearest);
  }

  /** Holds a variable that changes quickly at the first node, and is far from its extremes there. */
  private sectionAt({ nodes }: Loop): Section | undefined {
    if (this.problem.forcing) return undefined;
    const rates = nodes.map((node) => this.arcs.rates(node, Q.ZERO));
    const shares = rates[0].map((rate, i) => {
      const [first, ...others] = nodes.map((node) => node[i]);
      const [rise, fall] = [1, -1].map((sign) =>
        sizeOf(
          ROUGH,
          others.filter((x) => ROUGH.compare(x, first) * sign > 0).map((x) => ROUGH.sub(x, first)),
        ),
      );
      const imbalance = Math.min(Math.abs(rise - fall), 10);
      return (
        ROUGH.log2Abs(rate) -
        sizeOf(
          ROUGH,
          rates.map((row) => row[i]),
        ) -
        imbalance
      );
    });
    const i = shares.reduce((best, share, k) => (share > shares[best] || Number.isNaN(shares[best]) ? k : best), 0);
    const [name, value] = [this.problem.model.variables[i], formatDecimal(ROUGH.toExact(nodes[0][i]), 12)];
    return {
      expression: difference(variable(name), number(parseDecimal(value) as Q.Exact)),
      direction: ROUGH.compare(rates[0][i], ROUGH.zero) > 0 ? 'rising' : 'falling',
      text: `${name} = ${value}`,
    };
  }

  private solve(loop: Loop, section: Section | undefined): Found {
    const { arcs } = this;
    const shooting = new Shooting(arcs, loop, section);
    const { scales } = shooting;
    const options = { goal: 20 - ROUGH.bits, maxIterations: MAX_ITERATIONS };
    const result = newton(ROUGH, (x) => shooting.linearise(arcs, x), shooting.guess, options);
    this.iterations += result.iterations;
    const motion = ({ nodes, period }: Loop): number =>
      Math.max(...nodes.map((node, j) => sizeOf(ROUGH, arcs.rates(node, timeOf(period, j, nodes.length)), scales)));
    const now = motion(shooting.loopOf(arcs, result.x));
    if (now <= Math.max(motion(loop) - AT_REST, 16 - ROUGH.bits - Q.log2Abs(loop.period)))
      throw new OrbitError(
        'equilibrium',
        'the search ends at an equilibrium, which is not an orbit. There may be no periodic orbit near this start.',
      );
    const condition = result.at.condition();
    if (result.converged) return { shooting, x: result.x, condition, iterations: 0, covers: 1, notes: [] };
    const closes = sizeOf(ROUGH, result.at.residual.slice(0, loop.nodes.flat().length), scales) < -20;
    throw closes && condition > 20 ? this.notIsolated() : this.noConvergence(result.fault?.reason);
  }

  private stateAt({ nodes, period }: Loop, time: Q.Exact): State {
    const j = Number(Q.floor(Q.mul(Q.div(time, period), Q.ratio(nodes.length))));
    return this.arcs.end(nodes[j % nodes.length], timeOf(period, j, nodes.length), time);
  }

  private distance(a: State, b: State, scales: readonly number[]): number {
    return sizeOf(
      ROUGH,
      a.map((x, i) => ROUGH.sub(x, b[i])),
      scales,
    );
  }

  private coversOf(loop: Loop): number {
    const { forcing } = this.problem;
    const scales = scalesOf(this.arcs, loop);
    const closes = (covers: number): boolean =>
      (!forcing || (forcing.cycles ?? 1) % covers === 0) &&
      this.distance(this.stateAt(loop, Q.div(loop.period, Q.ratio(covers))), loop.nodes[0], scales) < SAME;
    let covers = 1;
    for (const prime of PRIMES) while (covers < 2 ** 20 && closes(covers * prime)) covers *= prime;
    return covers;
  }

  private crossings({ nodes, period }: Loop, section: Section): { time: Q.Exact; state: State }[] {
    // The arcs overlap, since a start on the section is no crossing.
    return nodes.flatMap((node, j) =>
      this.arcs.crossings(section, node, timeOf(period, j, nodes.length), timeOf(period, 2 * j + 3, 2 * nodes.length)),
    );
  }

  /** Nearest to the start values first. */
  private byDistance<Item>(items: readonly Item[], stateOf: (item: Item) => State, scales: readonly number[]): Item[] {
    const distance = (item: Item): number => this.distance(stateOf(item), this.problem.guess.state, scales);
    return items.toSorted((a, b) => distance(a) - distance(b) || 0);
  }

  /** The time of the crossing that is nearest to the start values. */
  private timeOnSection(loop: Loop, section: Section): Q.Exact {
    const [nearest] = this.byDistance(this.crossings(loop, section), ({ state }) => state, scalesOf(this.arcs, loop));
    if (nearest) return nearest.time;
    throw new OrbitError(
      'section-missed',
      `an orbit of period ${formatDecimal(loop.period, 8)} was found, but it does not cross the section ${section.text}. ` +
        'Choose another section, or leave it out.',
    );
  }

  private noConvergence(fault?: string): OrbitError {
    const advice = this.problem.levels.length > 0 || this.problem.forcing ? '' : ` ${FAMILY_ADVICE}`;
    const cause = fault ? `\nOn the way, ${fault.split('\n')[0]}` : '';
    return new OrbitError(
      'no-convergence',
      `Newton's method finds no periodic orbit near this start. Try a closer start and period.${advice}${cause}`,
    );
  }

  private notIsolated(): OrbitError {
    return new OrbitError(
      'not-isolated',
      'the orbit is not isolated: it belongs to a family, lies at a bifurcation, or only touches the section. ' +
        (this.problem.forcing ? 'Change a parameter a little.' : FAMILY_ADVICE),
    );
  }
}
