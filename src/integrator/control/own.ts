import * as Q from '../../arithmetic/exact.js';
import { InputError } from '../../support/errors.js';
import { byName } from '../../support/records.js';
import { readExact } from '../givens.js';
import { ELAPSED } from '../local-time.js';
import type { StepFunction } from '../settings.js';
import type { Control, ControlContext } from './control.js';
import { rootTest, sizesOf } from './terms.js';

/** A user's function chooses each step, and nothing second-guesses it. */
export function ownControl<T>(context: ControlContext<T>, choose: StepFunction<T>): Control {
  const { arithmetic: A, kernel, clock, order } = context;
  // The local time comes last.
  const variables = context.variables.filter((name) => name !== ELAPSED);
  const unscaled = (slot: number): T[] => {
    const unit = A.fromExact(kernel.unit());
    let power = A.one;
    return kernel.series(slot).map((term, n) => (n === 0 ? term : A.div(term, (power = A.mul(power, unit)))));
  };
  const control = {
    literal: true,
    checked: false,
    exactStep: undefined as Q.Exact | undefined,
    order: () => order,
    choose(): void {
      const radius = variables.reduce((least, _, i) => Math.min(least, rootTest(sizesOf(kernel, i, order))), Infinity);
      const given = choose({
        t: A.fromExact(clock.now()),
        order,
        radius: 2 ** radius,
        coefficients: byName(
          variables,
          variables.map((_, i) => unscaled(i)),
        ),
      });
      control.exactStep = given === Infinity ? undefined : readExact(given, 'the step from the control', A);
      if (control.exactStep && Q.sign(control.exactStep) <= 0)
        throw new InputError('invalid-option', `the control must return a positive step, not ${String(given)}.`);
      clock.log2Wanted = control.exactStep ? Q.log2Abs(control.exactStep) : Infinity;
    },
  };
  return control;
}
