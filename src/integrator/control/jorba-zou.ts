import { LEAST_ORDER } from '../../jet/kernel.js';
import { optimalOrder } from '../../jet/kernels.js';
import { ELAPSED } from '../local-time.js';
import type { Control, ControlContext } from './control.js';

/**
 * Jorba and Zou's second control (sections 3.2 and 4.3.2): one norm over all variables, and an error that is absolute
 * while the state is small and relative once it is large. All numbers are base-2 logarithms.
 */
export function jorbaZou<T>(context: ControlContext<T>, absolute: number, fixedOrder: boolean): Control {
  const { arithmetic, kernel, clock, tolerances, rule } = context;
  const relative = tolerances.least;
  const variables = context.variables.flatMap((name, i) => (name === ELAPSED ? [] : [i]));
  const largest = (size: (i: number) => number): number =>
    variables.reduce((most, i) => Math.max(most, size(i)), -Infinity);
  let order = context.order;
  /** The paper's z: 1 in the absolute case, and the state's norm in the relative one. */
  let z = 0;

  return {
    literal: true,
    checked: true,
    order() {
      const norm = largest((i) => arithmetic.log2Abs(kernel.value(i)));
      const small = relative + norm <= absolute;
      z = small ? 0 : norm;
      tolerances.absolute.fill(Math.max(absolute, relative + norm));
      if (!fixedOrder) order = Math.max(LEAST_ORDER, optimalOrder(small ? absolute : relative));
      return order;
    },
    choose() {
      const radius = (j: number): number => (z - largest((i) => kernel.size(i, j))) / j;
      let step = Math.min(radius(order - 1), radius(order)) - (2 + 0.7 / (order - 1)) * Math.LOG2E;
      for (let j = 1; j < order - 1; j++) step = Math.min(step, radius(j));
      clock.log2Wanted = step;
      rule.doubtful = step > rule.previous + 1;
    },
  };
}
