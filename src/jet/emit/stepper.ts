/** The comment at the head of an emitted module. */
export const HEADER = `/**
 * A Taylor-series stepper in float64, written by taylorjet. It has no dependencies.
 *
 *   const stepper = new Stepper({ from, initial, params, tolerance, maxSteps }); // all optional
 *   stepper.advance(10); // integrates to t = 10, and returns the state
 *   stepper.step(20);    // takes one step toward t = 20, and returns whether it arrived
 *   stepper.t, stepper.state, stepper.invariants, stepper.steps
 *
 * \`initial\`, \`params\`, \`state\` and \`invariants\` hold numbers by name. \`tolerance\` is relative, for each variable
 * and step. A failure throws a StepperError with a \`code\`, and leaves the stepper at its last good state.
 */`;

/** The source of everything in an emitted module that is the same for all models. */
export const STEPPER = `const { abs, log2, max, min } = Math;
const { EPSILON } = Number;
/** A step is at most this many units, so that nothing which underflowed can matter. */
const GROWTH = 4;

export class StepperError extends Error {
  constructor(code, message) {
    super(message);
    this.name = 'StepperError';
    this.code = code;
  }
}

const byName = (names, value) => Object.fromEntries(names.map((name, i) => [name, value(i)]));

function finite(x, what, missing = 'missing-value') {
  if (x === undefined) throw new StepperError(missing, what + ' is missing.');
  if (!Number.isFinite(x)) throw new StepperError('invalid-number', what + ' must be a finite number, not ' + String(x) + '.');
  return x;
}

function known(object, names, what) {
  const given = new Map(Object.entries(object));
  const allowed = new Set(names);
  for (const name of given.keys())
    if (!allowed.has(name)) throw new StepperError('unknown-name', 'there is no ' + what + ' ' + JSON.stringify(name) + '.');
  return given;
}

/** The rounding error of sum = a + b (Knuth). */
function sumError(a, b, sum) {
  const part = sum - a;
  return a - (sum - part) + (b - part);
}

/** The longest step, in units, at which the last two terms of a series are within a share of one of its first terms. */
function stepWithin(series, share) {
  const order = series.length - 1;
  const lead = series.findIndex((c) => c !== 0);
  let step = Infinity;
  for (let m = max(order - 1, lead + 1); m <= order; m++) {
    if (series[m] === 0) continue;
    const room = log2(share) - log2(abs(series[m]));
    // A series that starts from a zero of high order has no scale yet, so it is held well inside its radius.
    let longest = (log2(abs(series[lead])) - log2(abs(series[m]))) / (m - lead) + log2(share) / m;
    for (let j = lead; j <= 2; j++) longest = max(j === lead ? -Infinity : longest, (room + log2(abs(series[j]))) / (m - j));
    step = min(step, longest);
  }
  return 2 ** step;
}

/** The largest term of a step of s units, among the orders from first to last. */
function largestTerm(series, s, first, last) {
  let largest = 0;
  for (let n = last; n >= 0; n--) largest = max(largest * s, n >= first ? abs(series[n]) : 0);
  return largest;
}

export class Stepper {
  steps = 0;
  #tolerance;
  #maxSteps;
  #order;
  #k;
  #from;
  /** The time and the variables are each carried as the sum of two doubles. */
  #t;
  #timeResidue = 0;
  #values = new Float64Array(SLOTS);
  #residue = new Float64Array(variables.length);
  /** The end of the step that is being tried. */
  #trial = new Float64Array(SLOTS);
  #trialResidue = new Float64Array(variables.length);
  #slopes = new Float64Array(variables.length);
  #noise = new Float64Array(SLOTS);
  #series;
  /** A power of two near the last step. Series are scaled by it, which keeps them in range. */
  #unit = 1;

  constructor(options = {}) {
    known(options, ['from', 'initial', 'params', 'tolerance', 'maxSteps'], 'option');
    const { tolerance = TOLERANCE, maxSteps = 1e7 } = options;
    if (!(finite(tolerance, 'the tolerance') >= 1e-25 && tolerance < 1))
      throw new StepperError('invalid-number', 'the tolerance must be at least 1e-25 and under 1.');
    const params = known(options.params ?? {}, parameters, 'changeable parameter');
    const initial = known(options.initial ?? {}, variables, 'variable');
    // A start value that another is defined from is asked for like a parameter, as "x(0)".
    const start = constants((name, value) =>
      name.endsWith('(0)')
        ? (initial.get(name.slice(0, -3)) ?? value)
        : finite(params.get(name) ?? value, 'the parameter ' + JSON.stringify(name)),
    );

    this.#tolerance = tolerance;
    this.#maxSteps = maxSteps === Infinity ? maxSteps : finite(maxSteps, 'maxSteps');
    // Jorba and Zou's order of least work.
    this.#order = max(8, Math.ceil(1 - Math.log(tolerance) / 2));
    this.#series = Array.from({ length: SERIES }, () => new Float64Array(this.#order + 1));
    this.#k = Float64Array.from(start.k, (x) => finite(x, 'with these parameters, a constant of the equations'));
    this.#t = this.#from = finite(options.from ?? start.from, 'the start time');
    variables.forEach((name, i) => {
      this.#values[i] = finite(initial.get(name) ?? start.initial[i], 'the start value of ' + JSON.stringify(name), 'missing-start');
    });
    evaluate(this.#values, this.#k, this.#t);
    if (!this.#values.every(Number.isFinite)) throw this.#failure('domain', 'the equations have no value');
  }

  get t() {
    return this.#t;
  }

  get state() {
    return byName(variables, (i) => this.#values[i]);
  }

  get invariants() {
    return byName(invariants, (i) => this.#values[INVARIANTS[i]]);
  }

  advance(to) {
    for (let count = 1; !this.step(to); count++)
      if (count >= this.#maxSteps) throw this.#failure('step-budget', 'maxSteps is spent, and the problem may be stiff,');
    return this.state;
  }

  step(to) {
    const left = finite(to, 'the end time') - this.#t - this.#timeResidue;
    if (left === 0) return true;
    if (!Number.isFinite(left)) throw new StepperError('invalid-number', 'the end time is too far from the start.');
    this.#expand(abs(left));
    const shortest = max(4 * EPSILON * abs(this.#t - this.#from), 1e-300);
    const births = new Map();
    for (let length = this.#choose() * this.#unit; ; length = min(length, abs(left)) / 2) {
      const arrives = length >= abs(left);
      if (!(length > shortest) && !arrives)
        throw this.#failure('singular', 'the solution is singular, overflows or leaves the domain of its equations');
      const h = arrives ? left : Math.sign(left) * length;
      const residue = this.#timeResidue + sumError(this.#t, h, this.#t + h);
      const t = arrives ? to : this.#t + h + residue;
      if (!this.#attempt(h, t) || !this.#isAccurate(abs(h), births)) continue;

      this.#timeResidue = arrives ? 0 : sumError(this.#t + h, residue, t);
      this.#t = t;
      [this.#values, this.#trial] = [this.#trial, this.#values];
      [this.#residue, this.#trialResidue] = [this.#trialResidue, this.#residue];
      this.#unit = 2 ** min(Math.round(log2(length)), 1000);
      this.steps++;
      return arrives;
    }
  }

  /** The series of every slot, in the longest unit up to the last one that keeps them finite. */
  #expand(span) {
    const u = this.#series;
    for (let slot = 0; slot < SERIES; slot++) u[slot][0] = this.#values[slot];
    for (this.#unit = min(this.#unit, 2 ** max(Math.ceil(log2(span)), -1000)); ; this.#unit /= 2 ** 20) {
      if (this.#unit < 2 ** -1010) {
        this.#unit = 1;
        throw this.#failure('singular', 'the equations have no Taylor series');
      }
      for (let n = 1; n <= this.#order; n++) extend(u, this.#k, n, this.#unit);
      let zero = 0;
      for (const series of u) for (let n = 1; n <= this.#order; n++) zero += 0 * series[n];
      if (zero === 0) return;
    }
  }

  /** The step in units. Each series is measured against its own first terms, so no scale or other variable matters. */
  #choose() {
    const u = this.#series;
    const order = this.#order;
    let s = GROWTH;
    for (let i = 0; i < variables.length; i++) s = min(s, stepWithin(u[i], this.#tolerance / 4));
    // Half the radius of convergence: no step may pass a singularity, however small its share in the solution.
    for (const slot of CONVERGENT) s = min(s, stepWithin(u[slot], 2 ** -order));
    // The flat tail of an exponential shows nothing of a pulse ahead, so its argument may change only so much.
    for (const slot of EXPONENTS) while (largestTerm(u[slot], s, 1, order) > max(4, abs(u[slot][0]) / 2)) s /= 2;
    // A term far above the first three would take digits with it when it cancels.
    for (let i = 0; i < variables.length; i++) {
      const lead = u[i].findIndex((c) => c !== 0);
      while (largestTerm(u[i], s, lead + 3, order) > 4 * largestTerm(u[i], s, 0, min(lead + 2, order))) s /= 2;
    }
    return s;
  }

  /** Sums the series for a step h that ends at t. Returns whether the equations have a value there. */
  #attempt(h, t) {
    const s = h / this.#unit;
    for (let i = 0; i < variables.length; i++) {
      const series = this.#series[i];
      let [mean, slope] = [0, 0];
      for (let n = this.#order; n >= 1; n--) {
        slope = slope * s + mean;
        mean = mean * s + series[n];
      }
      const change = mean * s + this.#residue[i];
      this.#trial[i] = series[0] + change;
      this.#trialResidue[i] = sumError(series[0], change, this.#trial[i]);
      this.#slopes[i] = (slope * s + mean) / this.#unit;
    }
    evaluate(this.#trial, this.#k, t);
    return this.#trial.every(Number.isFinite);
  }

  /**
   * If a polynomial's slope misses the equation by d at the end of a step h, its error is about d h / (order + 1).
   * This sees what no coefficient shows, such as a gap in a series. A miss that rounding explains is let pass.
   */
  #isAccurate(h, births) {
    const order = this.#order;
    const s = h / this.#unit;
    const noise = this.#noise;
    let knowsNoise = false;
    for (let i = 0; i < variables.length; i++) {
      const defect = abs(this.#slopes[i] - this.#trial[RATES[i]]);
      let scale = largestTerm(this.#series[i], s, 0, order >> 1);
      if (scale === 0) {
        // A variable that leaves a zero of high order is measured against a small part of what it is about to become.
        if (!births.has(i)) births.set(i, max(abs(this.#trial[i]), defect * h) / 1024);
        scale = births.get(i);
      }
      if ((defect * h) / (order + 1) <= 4 * max(max(this.#tolerance, EPSILON) * scale, Number.MIN_VALUE)) continue;
      if (!knowsNoise) {
        for (let j = 0; j < variables.length; j++) noise[j] = largestTerm(this.#series[j], s, 0, order);
        propagateNoise(noise, this.#trial, this.#k);
        knowsNoise = true;
      }
      if (!(noise[RATES[i]] < Infinity && defect <= 4 * max(EPSILON * noise[RATES[i]], Number.MIN_VALUE))) return false;
    }
    return true;
  }

  #failure(code, reason) {
    return Object.assign(new StepperError(code, reason + ' at t = ' + this.#t + '.'), { t: this.#t, state: this.state });
  }
}`;
