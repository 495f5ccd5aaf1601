// Models that are hard on step control and event location, each with its answer in closed form.
import { bigfloat, decimal, float64, solve, TaylorjetError } from '../../src/index.js';
import { errorOf } from '../support.js';

/** Mulberry32, so that a seed names one run for good. */
function chooser(seed) {
  return (items) => {
    seed = (seed + 0x6d2b79f5) | 0;
    let x = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    x = (x + Math.imul(x ^ (x >>> 7), 61 | x)) ^ x;
    return items[Math.floor((((x ^ (x >>> 14)) >>> 0) / 2 ** 32) * items.length)];
  };
}

/** The time itself, or a variable that equals it. */
const clockOf = (pick) =>
  pick([
    ['t', ''],
    ['t', ''],
    ['s', "s' = 1; s(0) = 0; "],
  ]);

/** Each shape as a function of u, with its integral from a far negative a to a far positive b. */
const PULSES = [
  ['exp(-u^2)', () => 'sqrt(pi)'],
  ['2^(-u^2)', () => 'sqrt(pi/log(2))'],
  ['u^2*exp(-u^2)', () => 'sqrt(pi)/2'],
  ['exp(40 - u^2)*exp(-40)', () => 'sqrt(pi)'],
  ['exp(-u^2/2 + 3*u)*exp(-u^2/2 - 3*u)', () => 'sqrt(pi)'],
  ['1 - tanh(u)^2', () => '2'],
  ['tanh(u + 1) - tanh(u - 1)', () => '4'],
  ['erf(u + 2) - erf(u)', () => '4'],
  ['1/(1 + u^2)', (a, b) => `atan(${b}) - atan(${a})`],
  ['(1 + u^2)^-1.5', (a, b) => `(${b})/sqrt(1 + (${b})^2) - (${a})/sqrt(1 + (${a})^2)`],
  ['1/(1 + u^8)', () => 'pi/4/sin(pi/8)', 7],
  ['max(0, 1 - u^2)', () => '4/3'],
  ['max(0, 1 - abs(u))', () => '1'],
  ['if(u > 0 and u < 1, 1, 0)', () => '1'],
  ['if(u^2 < 1, 1, 0)', () => '2'],
  ['sign(u + 1) - sign(u - 1)', () => '4'],
  ['if(abs(u) < 1, cos(pi*u/2), 0)', () => '4/pi'],
];

const wallis = (n) => `exp(sum(log(1 - 1/(2*i)), i = 1, ${n / 2}))`;

/** `lost` is the digits that rounding the model's own numbers costs, which no method could keep. */
const FAMILIES = {
  narrow(pick) {
    const [t, clock] = clockOf(pick);
    const [shape, area, tail] = pick(PULSES);
    const [centre, k] = [pick([0.7, 3.3, 5, 8.125, 9.9]), pick(tail ? [6, 7] : [3, 4, 6, 7])];
    const [ground, sum] = pick([
      ['', '0'],
      ['cos(t) + ', 'sin(10)'],
    ]);
    const [start, height] = [pick(ground ? [2] : [0, 1]), pick([1, 1, 0.01])];
    return {
      text: `${clock}u = (${t} - ${centre})*1e${k}; y' = ${ground}${height}*1e${k}*(${shape}); y(0) = ${start}`,
      to: 10,
      y: `${start} + ${sum} + ${height}*(${area(`-${centre}*1e${k}`, `(10 - ${centre})*1e${k}`)})`,
      lost: k + 1,
    };
  },
  train(pick) {
    const n = pick([20, 100, 600, 3000]);
    const [rate, mean] = pick([
      [`sin(t)^${n}`, wallis(n)],
      [`x^${n}`, wallis(n)],
      [`(1 - cos(t)^2)^${n / 2}`, wallis(n)],
      [`(2*sin(t))^${Math.min(n, 600)}*cos(t)^${Math.min(n, 600)}`, wallis(Math.min(n, 600))],
    ]);
    const turns = pick([1, 3, -2]);
    const wave = rate.startsWith('x') ? "x'' = -x; x(0.03) = 0; x'(0.03) = 1; " : '';
    return {
      text: `${wave}y' = ${rate}; y(0.03) = 1`,
      to: `0.03 + ${turns}*pi`,
      y: `1 + ${turns}*pi*${mean}`,
      lost: 0,
      amplifies: Math.log10(n),
    };
  },
  burst(pick) {
    const k = pick([3, 6, 9]);
    const [rate, area] = pick([
      [`exp(-1e${k}*t)`, `1e-${k}`],
      [`1e${k}*t*exp(-1e${k}*t)`, `1e-${k}`],
      [`1e${k}*exp(1e${k}*(t - 1))`, '1'],
      [`1 - tanh(1e${k}*t)^2`, `1e-${k}`],
    ]);
    return { text: `y' = ${rate}; y(0) = 1`, to: 1, y: `1 + ${area}`, lost: area === '1' ? k : 0 };
  },
  flat(pick) {
    const [t, clock] = clockOf(pick);
    const [n, c] = [pick([3, 5, 9, 15, 23, 41, 101]), pick([0, 0, 0.3, 1, 1.7])];
    const u = `(${t} - ${c})`;
    const odd = pick([`${u}^${n}`, `${u}^${n}*exp(${t})`, `sin(${u})^${n}`, `${u}^${n} + ${u}^${n + 2}`]);
    const [rate, y] = pick([
      [`sign(${odd})`, `3 - 2*${c}`],
      [`if(${odd} > 0, 1, 0)`, `3 - ${c}`],
      [`sign(-${u}*(${odd}))`, '-3'],
      [`sign(${t}^${n + 1} - 0.01*${t}^${n})`, '2.98'],
    ]);
    return pick([
      { text: `${clock}y' = ${rate}; y(0) = 1`, to: 3, y: `1 + ${y}`, lost: 0 },
      { text: `${clock}y' = 1; y(0) = 1; event e: ${odd} = 0 stop`, to: 3, y: `1 + ${c || 3}`, lost: 0 },
      { text: `z' = -t^${n}; y' = sign(z); z(0) = 0; y(0) = 0`, to: 1, y: '-1', lost: 0 },
      { text: `y' = ${n + 1}*(t - ${c})^${n}; y(0) = 0`, to: 4, y: `(4 - ${c})^${n + 1} - ${c}^${n + 1}`, lost: 2 },
    ]);
  },
  scaled(pick) {
    const [size, pace] = [pick([-290, -160, -30, 0, 30, 160, 290]), pick([-100, -12, 0, 12, 100])];
    const [a, k, to] = [`1e${size}`, `1e${pace}`, `2/1e${pace}`];
    const other = pick(['', `z' = -${k}*z/10; z(0) = 1; `]);
    const [text, y] = pick([
      [`y' = ${k}*y*(1 - y/${a}); y(0) = ${a}/2`, `${a}/(1 + exp(-2))`],
      [`y' = ${k}*v; v' = -${k}*y; y(0) = 0; v(0) = ${a}`, `${a}*sin(2)`],
      [`y' = -${k}*(y/${a})*y; y(0) = ${a}`, `${a}/3`],
      [`y' = ${k}*${a}*cos(${k}*t); y(0) = 0`, `${a}*sin(2)`],
      [`y' = -${k}*y; y(0) = ${a}; event e: y = ${a}/4 then y = ${a}`, `4*${a}*exp(-2)`],
    ]);
    return { text: other + text, to, y, lost: 0, beside: other ? 0 : undefined, size };
  },
  dip(pick) {
    const [c, other] = [pick([5, 12, 25, 37.5, 38.5, 45, 60]), pick(['', "z' = -z/100; z(0) = 1; "])];
    const [text, y] = pick([
      [`y' = (t - ${c})*y; y(0) = 1`, '1'],
      [`y' = (t - ${c})*y + v; v' = (t - ${c})*v - y; y(0) = 1; v(0) = 0`, `cos(2*${c})`],
      [`y' = if(t < ${c}, -${c}/2, ${c}/2)*y; y(0) = 1`, '1'],
    ]);
    return { text: other + text, to: 2 * c, y, lost: 0, amplifies: 3 };
  },
  late(pick) {
    const start = `${pick(['1e3', '2451545', '1e9', '1e12', '-1e15'])} + ${pick([0, 0.1, '1/3'])}`;
    const to = `${start} + 3`;
    const [text, y] = pick([
      ["y' = cos(t)", `2 + sin(${to}) - sin(${start})`],
      ["y' = 0.7*y*cos(0.7*t)", `2*exp(sin(0.7*(${to})) - sin(0.7*(${start})))`],
      [`y' = if(t > ${start} + 1.1, 1, 0)`, '3.9'],
      [`y' = t - (${start})`, '6.5'],
      [`y' = 1; event e: t = ${start} + 0.7 stop`, '2.7'],
    ]);
    return { text: `${text}; y(${start}) = 2`, to, y, lost: start.startsWith('1e3') ? 3 : 0 };
  },
  piecewise(pick) {
    const [t, clock] = clockOf(pick);
    const [w, n] = [pick([1, 7, 100]), pick([1, 4, 15])];
    const to = `${n}*pi/${w}`;
    const [text, y] = pick([
      [`y' = ${w}*abs(sin(${w}*${t}))`, `1 + 2*${n}`],
      [`y' = ${w}*sign(sin(2*${w}*${t} + 1)) + ${w}`, `1 + ${n}*pi`],
      [`y' = ${w}*if(sin(2*${w}*${t}) > 0.999, 1, 0)`, `1 + ${n}*acos(0.999)`],
      [`y' = 0; event e: cos(${w}*${t}) = 0 then y = y + 1`, `1 + ${n}`],
      [`y' = 0; event e: sin(${w}*${t}) = 0 then y = y + 1`, `1 + ${n}`],
      [`y' = 0; event e: sin(2*${w}*${t}) = 0.99999 then y = y + 1`, `1 + 2*${n}`],
      [`y' = 0; event e: exp(-1e6*cos(${w}*${t})^2) = 0.5 then y = y + 1`, `1 + 2*${n}`],
      [`y' = 0; event e: atan2(sin(2*${w}*${t}), cos(2*${w}*${t})) = -2 then y = y + 1`, `1 + ${n}`],
      [`y' = ${w}*atan2(sin(2*${w}*${t} + 1), cos(2*${w}*${t} + 1))`, '1'],
    ]);
    return { text: `${clock}${text}; y(0) = 1`, to, y, lost: 1, amplifies: 1.5 };
  },
};

const SETTINGS = [
  {},
  {},
  { tolerance: 1e-8 },
  { arithmetic: bigfloat(20) },
  { arithmetic: bigfloat(40) },
  { arithmetic: decimal(18), tolerance: 1e-12 },
  { control: 'jorba-zou' },
  { control: 'chang-corliss' },
  { method: 'implicit' },
  { method: 'implicit', tolerance: 1e-8 },
  { method: 'implicit', arithmetic: bigfloat(24), tolerance: 1e-18 },
  { method: 'dormand-prince', tolerance: 1e-10 },
  { method: 'fehlberg', tolerance: 1e-8 },
  { method: 'cash-karp', tolerance: 1e-9, arithmetic: bigfloat(20) },
  { method: 'classical', tolerance: 1e-9 },
  { method: 'nystrom', tolerance: 1e-8 },
  { method: 'modified-euler', tolerance: 1e-7 },
  { method: 'euler', tolerance: 1e-7 },
  { steps: 16 },
];

/** Local errors add up: a result may be 10^this times the tolerance off. */
const ACCUMULATION = 2.5;
/** These say that a result may be wrong. */
const WARNINGS = ['regrowth', 'event-uncertain', 'event-near-end', 'late-start', 'switches-not-located'];

export function hostileCase(seed) {
  const pick = chooser(seed);
  const family = pick(['narrow', 'narrow', 'flat', ...Object.keys(FAMILIES)]);
  const problem = FAMILIES[family](pick);
  const { steps, ...options } = pick(SETTINGS);
  if (steps) options.step = family === 'late' ? 3 / steps : `abs(${problem.to})/${steps}`;
  return { seed, family, ...problem, options };
}

/** The digits that a run must have. */
function digitsDue({ options, lost, amplifies = 0, size = 0, beside }, steps) {
  const { arithmetic = float64, tolerance, method, control } = options;
  const local = Math.min(arithmetic.digits - lost, tolerance ? -Math.log10(tolerance) : Infinity);
  const explicit = method !== undefined && method !== 'implicit';
  // These measure errors against the largest variable, or against 1, and the manual says so.
  const scale = control === 'jorba-zou' ? 0 : explicit ? (beside ?? size) - 3 : size;
  const sum = Math.max(ACCUMULATION, explicit ? Math.log10(steps) + 1 : 0);
  return local - sum - amplifies - Math.max(0, scale - size);
}

/** A run that follows a far tail digit by digit is ended soon. */
function budgetOf({ arithmetic = float64 }) {
  return arithmetic === float64 ? 100_000 : arithmetic.name.startsWith('decimal') ? 500 : 10_000;
}

/** `right`, `told` by a note or an error, or `wrong` in silence. */
export function verdictOf(problem) {
  try {
    const { state, notes, stats } = solve(problem.text, {
      to: problem.to,
      maxSteps: budgetOf(problem.options),
      ...problem.options,
    });
    const [digits, due] = [-errorOf(state.y, problem.y), digitsDue(problem, stats.steps)];
    const warning = notes.find(({ code }) => WARNINGS.includes(code));
    if (digits >= due) return { verdict: 'right', detail: warning?.code };
    if (warning) return { verdict: 'told', detail: warning.code };
    return { verdict: 'wrong', detail: `${digits.toFixed(1)} digits of ${due.toFixed(1)}: ${state.y}` };
  } catch (error) {
    if (error instanceof TaylorjetError) return { verdict: 'told', detail: error.code };
    throw error;
  }
}
