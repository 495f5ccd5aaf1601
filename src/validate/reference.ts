/** True values to any number of digits. */
import { modelOf } from '../api/model.js';
import type { BigFloat } from '../arithmetic/big-float.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import type { Numeric } from '../arithmetic/numeric.js';
import { around } from '../enclosure/numbers/bounds.js';
import { mayBeZero, ZERO_SEARCH_DIGITS, zeroNotes } from '../enclosure/run/correct-digits.js';
import { approximate, paramValues, readExact, readGivens, START_OPTIONS } from '../integrator/givens.js';
import type { Values } from '../integrator/solution.js';
import { startNotes } from '../integrator/start-notes.js';
import type { Model } from '../model/model.js';
import { InputError, TaylorjetError } from '../support/errors.js';
import { withHiddenNotes, type Note } from '../support/notes.js';
import { checkOptionNames, checkWholeNumber } from '../support/options.js';
import { byName } from '../support/records.js';
import { checkMethod, MOST_DIGITS, SPARE_DIGITS } from './check/check.js';
import { BITS_PER_DIGIT, Precision, untilPrecise } from './check/precision.js';
import { EstimatedReference, largest, lostDigits, NONZERO_BITS, sizesOf } from './check/reference.js';
import type { CheckOptions } from './check/report.js';
import { namesOf } from './check/subject.js';
import type { Problem } from './problems.js';

export interface ReferenceOptions extends Pick<
  CheckOptions,
  'initial' | 'params' | 'from' | 'method' | 'maxSteps' | 'maxDigits'
> {
  /** The significant digits of each value. By default, 30. */
  readonly digits?: number;
  /** By default, the end of a problem of the catalogue. */
  readonly to?: Numeric;
}

/** So that rounding to the digits that were asked for nearly always goes the right way. */
const ROUNDING_DIGITS = 4;

/** Its notes are no key of it. A model that has a variable named `notes` keeps that. */
export type ReferenceState = Values<BigFloat> & { readonly notes?: readonly Note[] };

/** The state at one time, by runs of rising precision until two agree. What cannot be told from zero is 0, with a note. */
export function reference(source: Problem | Model | string, options: ReferenceOptions = {}): ReferenceState {
  checkOptionNames(options, ['digits', 'to', 'method', 'maxSteps', 'maxDigits', ...START_OPTIONS]);
  checkMethod(options);
  const problem = source instanceof Object && 'model' in source ? source : { model: source, to: undefined };
  const { to = problem.to, initial, params, from } = options;
  if (to === undefined) throw new InputError('missing-option', 'give the time of the reference, by the option to.');
  const digits = checkWholeNumber('the number of digits', options.digits ?? 30, 1, MOST_DIGITS);
  const least = Math.max(20, digits);
  const most = checkWholeNumber('the limit on digits', options.maxDigits ?? 2 * least + SPARE_DIGITS, least);
  const [model, start] = [modelOf(problem.model), { initial, params, from }];
  const givens = readGivens(model, start);
  const finest = { bits: Math.min(most, MOST_DIGITS) * BITS_PER_DIGIT };
  const [startTime, end] = [approximate(givens.start, paramValues(givens), finest), readExact(to, 'the time', finest)];
  const names = namesOf(model);
  const precision = new Precision(least, most, startTime, [end, end]);
  let hasSoughtZeros = false;

  return untilPrecise(options, (stepping) => {
    const runs = new EstimatedReference({ model, names, start, startTime }, { ...options, ...stepping }, precision);
    try {
      const [[first], [reading]] = [startTime, end].map((time) => [...runs.read([time])]);
      if (typeof reading === 'string') throw new TaylorjetError('no-reference', reading);
      const sizes = sizesOf(reading);
      const size = largest([...sizes, ...(typeof first === 'string' ? [] : sizesOf(first))]);
      const scale = size === -Infinity ? 0 : size;
      const wanted = (digits + ROUNDING_DIGITS) * BITS_PER_DIGIT;
      const missing = largest(
        sizes.map((own, i) => reading.log2Radii[i] - (own === -Infinity ? scale - wanted : own) + wanted),
      );
      if (missing > 0) {
        precision.lacks(missing / BITS_PER_DIGIT, end, lostDigits(reading, scale, precision.digits));
        throw new TaylorjetError('no-reference', precision.limit as string);
      }
      const bounds = reading.values.map((value, i) =>
        around(value, reading.log2Radii[i] === -Infinity ? Q.ZERO : Q.fromLog2(reading.log2Radii[i] + NONZERO_BITS)),
      );
      if (!hasSoughtZeros && bounds.some(mayBeZero)) {
        hasSoughtZeros = true;
        precision.raise(precision.digits + ZERO_SEARCH_DIGITS);
      }
      const state = byName(
        names,
        reading.values.map((value, i) => bigfloat(digits).fromExact(sizes[i] === -Infinity ? Q.ZERO : value)),
      );
      const zeros = zeroNotes(names.map((name, i) => [name, bounds[i]]));
      return names.includes('notes')
        ? state
        : withHiddenNotes(state, [...startNotes(model, givens), ...runs.finish(), ...zeros]);
    } finally {
      runs.finish();
    }
  });
}
