/** Wherever an interval comes out, it holds the truth over all ranges that went in, or the call is refused. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import packageJson from '../../package.json' with { type: 'json' };
import * as series from '../../src/api/series.js';
import { parseDecimal } from '../../src/arithmetic/decimal-text.js';
import * as Q from '../../src/arithmetic/exact.js';
import * as celestial from '../../src/celestial/index.js';
import * as ensembles from '../../src/ensemble/index.js';
import * as root from '../../src/index.js';
import * as plot from '../../src/plot/index.js';
import * as validate from '../../src/validate/index.js';
import { mpfr } from '../arithmetic/mpfr.js';

const { bigfloat, decimal, float64, interval, rational, TaylorjetError } = root;
const ENTRIES = {
  '.': root,
  './celestial': celestial,
  './validate': validate,
  './series': series,
  './plot': plot,
  './ensemble': ensembles,
};

/** True values are exact where they are rational, and otherwise MPFR's to this many bits. */
const BITS = 1000;
const q = (x) => (typeof x === 'object' ? x : parseDecimal(String(x)));
const call = (name, ...args) => mpfr(name, args.map(q), BITS);
const add = (...terms) => terms.map(q).reduce(Q.add);
const mul = (...factors) => factors.map(q).reduce(Q.mul);
const sub = (x, y) => Q.sub(q(x), q(y));
const div = (x, y) => Q.div(q(x), q(y));

/** Numbers near 1. Most differ from a value of the arithmetic by far less than any guard digits. */
const CONSTANTS = [
  ['tanh(50)', call('tanh', 50)],
  ['1 + exp(-200)', add(1, call('exp', -200))],
  ['erf(12)/2', div(call('erf', 12), 2)],
  ['cos(1e-40)', call('cos', '1e-40')],
  ['sqrt(1 + 1e-70)', call('sqrt', add(1, '1e-70'))],
  ['pi/4', div(call('const_pi'), 4)],
  ['2/3', div(2, 3)],
  ['1', Q.ONE],
].map(([text, value]) => ({ text: `(${text})`, value }));

/** A range as it is written, and a point of it. The ends are the likeliest to be missed. */
const place = fc.constantFrom(-1, 1, -1, 1, 0, 0.375);
const radius = fc.constantFrom('0', '1e-25', '1e-9', '0.001', '0.03');
const range = fc.tuple(fc.constantFrom(...CONSTANTS), radius, place, fc.boolean()).map(([centre, r, at, byEnds]) => ({
  text: r === '0' ? centre.text : byEnds ? `[${centre.text} - ${r}, ${centre.text} + ${r}]` : `${centre.text} +- ${r}`,
  value: add(centre.value, mul(r, at)),
}));

/** The parameter b is a range about the parameter a, which is one too. */
const trials = fc
  .record({
    I: fc.constantFrom(...[float64, float64, bigfloat(24), decimal(12), rational(18)].map((base) => interval(base))),
    a: range,
    x: range,
    c: fc.constantFrom(...CONSTANTS),
    T: fc.constantFrom(...CONSTANTS),
    r: radius,
    at: place,
  })
  .map((given) => ({
    ...given,
    arithmetic: given.I,
    b: { value: add(given.a.value, mul(given.r, given.at)) },
    params: `param a = ${given.a.text}; param b = a${given.r === '0' ? '' : ` +- ${given.r}`}`,
  }));

/** A model with a closed form, from a start that may be irrational. */
function flowOf({ params, a, b, c, x }, t0 = Q.ZERO) {
  const text = `${params}; x' = -b*x; y' = ${c.text}; z' = a*z^2; w' = cos(t); s' = 1
    x(0) = ${x.text}; y(0) = 0; z(0) = 1/4; w(0) = 0; s(0) = -1
    invariant e = y + b`;
  const at = (t) => ({
    x: mul(x.value, call('exp', mul(-1, b.value, sub(t, t0)))),
    y: mul(c.value, sub(t, t0)),
    z: div(1, sub(4, mul(a.value, sub(t, t0)))),
    w: sub(call('sin', t), call('sin', t0)),
    s: sub(sub(t, t0), 1),
  });
  return { text, at };
}

/** Pairs of an interval and the true value. */
const pairs = (intervals, truths) => Object.entries(truths).map(([key, truth]) => [intervals[key], truth]);

function runClaims(trial, go) {
  const { a, b, c, x, T, arithmetic } = trial;
  const { text, at } = flowOf(trial);
  const run = go(text, { arithmetic, to: T.text, every: `${T.text}/2`, sensitivity: ['a', 'x'] });
  expect(run.samples.length).toBeGreaterThanOrEqual(2);
  const end = at(T.value);
  return [
    ...pairs(run, { t: T.value }),
    ...pairs(run.state, end),
    ...pairs(run.initial, at(0)),
    ...pairs(run.params, { a: a.value, b: b.value }),
    ...pairs(run.sensitivity.x, { a: mul(-1, T.value, end.x), x: div(end.x, x.value) }),
    ...pairs(run.invariants.e, { initial: b.value, drift: div(mul(c.value, T.value), b.value) }),
    ...run.samples.flatMap(({ t, state }, k) => {
      const time = mul(T.value, k / 2);
      return [[t, time], ...pairs(state, at(time))];
    }),
  ];
}

function bodiesOf({ a, c, x }) {
  return [
    { mass: a.text, position: [0, 0], velocity: [0, 0] },
    { mass: c.text, position: [x.text, 0], velocity: [0, c.text] },
  ];
}

function zeroClaims({ I, arithmetic, a, params }, prove) {
  const level = validate.equations(`${params}; x' = a`, { arithmetic }).rates(I.zero, [I.zero])[0];
  const map = { value: ([u]) => [I.sub(I.square(u), level)], jacobian: ([u]) => [[I.add(u, u)]] };
  return [[prove(map, [[0.5, 1.5]], { arithmetic }).box[0], call('sqrt', a.value)]];
}

/** `q - k q^2 + k^2 q^3` is the Lie transform of q by `k q^2 p`. */
function lieClaims({ arithmetic, a }, transform, sign) {
  const R = series.polynomials({ variables: ['q', 'p'], degree: 3, arithmetic });
  const moved = transform(R.fromTerms([{ powers: [2, 1], coefficient: a.text }]), R.variable('q'));
  return [
    [moved.coefficient([2, 0]), mul(sign, a.value)],
    [moved.coefficient([3, 0]), mul(a.value, a.value)],
  ];
}

/** Each gives pairs of an interval and a true value, or is refused. */
const ENCLOSING = {
  interval({ I, c, T }) {
    const [u, v] = [c, T].map(({ value }) => I.fromExact(value));
    return [[I.call('tanh', I.div(u, v)), call('tanh', div(c.value, T.value))]];
  },
  enclose: (trial) => runClaims(trial, root.enclose),
  solve(trial) {
    const { a, c, T, arithmetic } = trial;
    const { text, at } = flowOf(trial, c.value);
    const dense = root.solve(text, { arithmetic, from: c.text, to: 1.5, dense: true, step: 0.25, order: 3 });
    const R = series.polynomials({ variables: ['h'], degree: 2, arithmetic });
    const initial = { z: R.add(R.constant(0.25), R.variable('h')) };
    const { z } = root.solve(`${trial.params}; z' = a*z^2`, {
      arithmetic: R,
      initial,
      to: T.text,
      order: 8,
      step: 0.5,
    }).state;
    const rod = 'grid x = 0 .. 1, nodes 3, order 2; u_t = u_xx + b; u(x, 0) = 0; u(0, t) = b*t; u(1, t) = b*t';
    const { fields } = root.solve(`${trial.params}; ${rod}`, { arithmetic, to: `${T.text}/8` });
    const gain = div(1, sub(1, mul(a.value, T.value, 0.25)));
    return [
      ...runClaims(trial, root.solve),
      ...pairs(dense.state, at(1.5)),
      ...pairs(dense.at(`${c.text} + ${T.text}/3`), at(add(c.value, div(T.value, 3)))),
      ...pairs(dense.at('1.5 + 1e-30'), at(add(1.5, '1e-30'))),
      [z.coefficient([1]), mul(gain, gain)],
      [z.coefficient([2]), mul(gain, gain, gain, a.value, T.value)],
      ...fields.u.map((value) => [value, mul(trial.b.value, T.value, 0.125)]),
    ];
  },
  Integrator({ params, arithmetic, a, b, T }) {
    const begin = () => new root.Integrator(`${params}; x' = b; y' = a; x(0) = 0; y(0) = 0`, { arithmetic });
    const saved = begin().advance(T.text).save();
    const stepper = begin().restore(saved);
    const before = [[stepper.t, T.value], ...pairs(stepper.state, { x: mul(b.value, T.value) })];
    stepper.set({ a: -1, y: 0 }).step(2);
    const rate = sub(sub(b.value, a.value), 1);
    const at = (t) => ({ x: add(mul(b.value, T.value), mul(rate, sub(t, T.value))), y: sub(T.value, t) });
    return [...before, ...pairs(stepper.state, at(2)), ...pairs(stepper.at(1.5), at(1.5))];
  },
  jet(trial) {
    const { b, c, x, T, arithmetic } = trial;
    const { t, coefficients, radius, singularity } = root.jet(flowOf(trial).text, {
      arithmetic,
      from: T.text,
      order: 9,
    });
    expect([radius, singularity]).toEqual([null, null]);
    return [
      [t, T.value],
      [coefficients.x[2], mul(x.value, b.value, b.value, 0.5)],
      [coefficients.y[1], c.value],
      [coefficients.w[1], call('cos', T.value)],
    ];
  },
  quadrature(trial) {
    const { a, c, T, arithmetic } = trial;
    const { text } = flowOf(trial);
    const limits = { from: `${T.text}/2`, to: T.text, arithmetic };
    return [false, true].flatMap((prove) => [
      [
        root.quadrature(`k*${c.text}`, { ...limits, params: { k: a.text }, prove }).value,
        mul(a.value, c.value, T.value, 0.5),
      ],
      [root.quadrature('y', { ...limits, model: text, prove }).value, mul(c.value, T.value, T.value, 0.375)],
    ]);
  },
  krawczyk: (trial) => zeroClaims(trial, root.krawczyk),
  intervalNewton: (trial) => zeroClaims(trial, root.intervalNewton),
  equations(trial) {
    const { I, b, c, T, arithmetic } = trial;
    const { text, at } = flowOf(trial);
    const { from, initial, rates, jacobian } = validate.equations(text, { arithmetic, from: T.text });
    const [dx, dy, , dw] = rates(from, initial);
    return [
      [from, T.value],
      [initial[0], at(0).x],
      [dx, mul(-1, b.value, at(0).x)],
      [dy, c.value],
      [dw, call('cos', T.value)],
      [jacobian(I.zero, initial)[0][0], Q.neg(b.value)],
    ];
  },
  polynomials({ arithmetic, a, c, x }) {
    const R = series.polynomials({ variables: ['u'], degree: 2, arithmetic });
    const f = R.fromTerms([{ powers: [1], coefficient: c.text }]);
    return [
      [R.call('exp', R.add(f, R.constant(a.text))).coefficient([1]), mul(c.value, call('exp', a.value))],
      [f.evaluate({ u: x.text }), mul(c.value, x.value)],
      [f.substitute({ u: x.text }).constant, mul(c.value, x.value)],
      [series.polynomials({ variables: [], degree: 0, arithmetic: R }).constant(a.text).constant.constant, a.value],
    ];
  },
  poissonSeries({ arithmetic, a, x }) {
    const wave = series.poissonSeries({ angles: ['u'], order: 2, arithmetic }).cos([2], a.text);
    return [[wave.evaluate({ u: x.text }), mul(a.value, call('cos', mul(2, x.value)))]];
  },
  growth({ arithmetic, a }) {
    const R = series.polynomials({ variables: ['u'], degree: 1, arithmetic });
    return [[series.growth(R.neg(R.fromTerms([{ powers: [1], coefficient: a.text }])))[0].norm, a.value]];
  },
  lieTransform: (trial) => lieClaims(trial, series.lieTransform, -1),
  inverseLieTransform: (trial) => lieClaims(trial, series.inverseLieTransform, 1),
  expand({ params, arithmetic, a, b, c, x, at }) {
    const text = `${params}; param k = [a, 2*a]; u' = b*u^2; v' = t; w' = ${c.text}; s' = k`;
    const options = { arithmetic, degree: 2, variables: ['u', 'a'], about: { u: x.text }, time: [1, 2] };
    const { u, v, w, s } = series.expand(text, options).rates;
    const share = add(1.5, at / 2);
    return [
      [u.coefficient([1, 0]), mul(2, b.value, x.value)],
      [u.coefficient([0, 1]), mul(x.value, x.value)],
      [v.constant, share],
      [w.constant, c.value],
      [s.constant, mul(share, a.value)],
      [s.coefficient([0, 1]), share],
    ];
  },
  /** The equilibrium is where `q + 3 q^2 + k = 0`, and there the squared frequency is `sqrt(1 - 12 k)`. */
  normalForm({ params, arithmetic, a, b, c }) {
    const energy = `${c.text} + p^2/2 + q^2/2 + q^3 + (b - a)*q/8`;
    const form = series.normalForm(`${params}; hamiltonian(q | p) = ${energy}`, { arithmetic, degree: 4 });
    const k = div(sub(b.value, a.value), 8);
    const square = call('sqrt', sub(1, mul(12, k)));
    const rest = div(sub(square, 1), 6);
    return [
      [form.frequencies[0], call('sqrt', square)],
      [form.inActions.constant, add(c.value, mul(rest, rest, 0.5), mul(rest, rest, rest), mul(k, rest))],
      [form.inActions.coefficient([2]), div(-3.75, mul(square, square))],
    ];
  },
  energy(trial) {
    const { a, c, x, arithmetic } = trial;
    const [sun, planet] = bodiesOf(trial);
    const bodies = [{ ...sun, j2: '0 +- 0.01', radius: 1 }, planet];
    const flattening = add(1, div(mul(0.01, trial.at), mul(2, x.value, x.value)));
    const binding = div(mul(add(1, trial.at / 4), a.value, c.value, flattening), x.value);
    return [
      [celestial.energy(bodies, { arithmetic, G: '1 +- 0.25' }), sub(mul(0.5, c.value, c.value, c.value), binding)],
    ];
  },
  angularMomentum({ arithmetic, ...trial }) {
    const { c, x } = trial;
    return [[celestial.angularMomentum(bodiesOf(trial), { arithmetic })[2], mul(c.value, c.value, x.value)]];
  },
  barycentre({ arithmetic, ...trial }) {
    const { a, c, x } = trial;
    const { position } = celestial.barycentre(bodiesOf(trial), { arithmetic });
    return [[position[0], div(mul(c.value, x.value), add(a.value, c.value))]];
  },
  jacobiConstant({ arithmetic, a, c }) {
    const found = celestial.jacobiConstant({ position: [2, 0], velocity: [c.text, 0] }, { arithmetic, mu: a.text });
    const mu = a.value;
    return [
      [found, sub(add(4, div(mul(2, sub(1, mu)), add(2, mu)), div(mul(2, mu), add(1, mu))), mul(c.value, c.value))],
    ];
  },
  async ensemble(trial) {
    const { I, T, x, arithmetic } = trial;
    const { text, at } = flowOf(trial);
    await expect(ensembles.ensemble(text, [{ y: 0 }], { arithmetic, to: 1 })).rejects.toThrow(/interval/);
    const [member] = await ensembles.ensemble(text, [{ x: x.text }], {
      arithmetic,
      to: T.text,
      prove: true,
      workers: 1,
    });
    return pairs(member.result.state, at(T.value)).map(([[lo, hi], truth]) => [I.from(lo, hi), truth]);
  },
};

const SPRING = `x'' = -x; x(0) = 1; x'(0) = 0`;
const MOTION = { position: [1, 0], velocity: [0, 1] };
const TABLE = [[0, 1, 0]];

/** These have only estimates to give. */
const REFUSING = {
  complex: (arithmetic) => root.complex(arithmetic),
  lyapunov: (arithmetic) => root.lyapunov(SPRING, { arithmetic, to: 1 }),
  periodic: (arithmetic) => root.periodic(SPRING, { arithmetic, period: 6 }),
  transport: (arithmetic) => series.transport(SPRING, { arithmetic, degree: 1, to: 1 }),
  check: (arithmetic) => validate.check(SPRING, TABLE, { arithmetic }),
  assertSolves: (arithmetic) => validate.assertSolves(SPRING, TABLE, { arithmetic, within: 1 }),
  convergence: (arithmetic) => validate.convergence(SPRING, () => [1, 0], { arithmetic, to: 1, steps: [1, 2] }),
  toElements: (arithmetic) => celestial.toElements(MOTION, { arithmetic, mu: 1 }),
  fromElements: (arithmetic) => celestial.fromElements({ semiMajorAxis: 1 }, { arithmetic, mu: 1 }),
  eccentricAnomaly: (arithmetic) => celestial.eccentricAnomaly({ arithmetic, meanAnomaly: 1, eccentricity: 0.5 }),
  lagrangePoints: (arithmetic) => celestial.lagrangePoints({ arithmetic, mu: 0.1 }),
};

/** These take no arithmetic, but for `refineGrid`, which gives JavaScript numbers in any. */
const WITHOUT_INTERVALS = `
  ArithmeticError BoundaryError CheckError EnclosureError InputError IntegrationError ModelError OrbitError TaylorjetError
  BigFloat bigfloat bigjs decimal defineArithmetic float64 rational
  buildModel lagrangian model printModel refineGrid stencil harmonicIndexing monomialIndexing
  bodiesAt nBody nBodyText readBodies restrictedThreeBody problems reference merge slurmShard
  plotCurves plotEnclosure plotErrors plotFields plotSingularities plotSolution renderSvg`;

test('every export of every entry is classified', () => {
  expect([...Object.keys(ENTRIES), './package.json']).toEqual(Object.keys(packageJson.exports));
  const classified = [...Object.keys(ENCLOSING), ...Object.keys(REFUSING), ...WITHOUT_INTERVALS.trim().split(/\s+/)];
  expect(Object.values(ENTRIES).flatMap(Object.keys).sort()).toEqual(classified.sort());
});

describe('an interval holds the truth over all ranges, or the call is refused', () => {
  const SLOW = { solve: 12, enclose: 12, quadrature: 8, ensemble: 2 };

  test.each(Object.keys(ENCLOSING))('%s', async (name) => {
    const numRuns = SLOW[name] ?? 40;
    let answered = 0;
    const property = fc.asyncProperty(trials, async (trial) => {
      let claims;
      try {
        claims = await ENCLOSING[name](trial);
      } catch (error) {
        if (error instanceof TaylorjetError) return;
        throw error;
      }
      answered++;
      const { I } = trial;
      claims.forEach(([found, truth], k) => {
        const [lo, hi] = [found.lo, found.hi].map((end) => I.base.toExact(end));
        const doubt = Q.dyadic(1n, 20 - BITS);
        const holds = Q.compare(lo, add(truth, doubt)) <= 0 && Q.compare(sub(truth, doubt), hi) <= 0;
        expect(holds, `claim ${k}: ${I.format(found)} and ${Q.toDouble(truth)}`).toBe(true);
      });
    });
    await fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
    expect(answered).toBeGreaterThanOrEqual(0.9 * numRuns);
  });

  test.each(Object.keys(REFUSING))('%s refuses', (name) => {
    expect(() => REFUSING[name](interval(float64))).toThrow(/needs? (a )?real/);
  });
});
