import { isReal } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { fitRadius } from '../radius.js';
import type { Control, ControlContext } from './control.js';
import { head, largestTerm, rootTest, sizesOf } from './terms.js';

/** The fits need long series. */
export const CHANG_CORLISS_ORDER = 30;

/**
 * Chang and Corliss's control. The radius comes from fitting a real singularity or a conjugate pair to the last terms,
 * or else from the root test, and the step is the part of it at which the tail is within the tolerance.
 */
export function changCorliss<T>({ arithmetic, kernel, clock, order, tolerances }: ControlContext<T>): Control {
  const stepOf = (slot: number, share: number): number => {
    const sizes = sizesOf(kernel, slot, order);
    const fit = isReal(arithmetic) ? fitRadius(arithmetic, kernel.series(slot)) : undefined;
    const radius = fit ? fit.log2Radius + Q.log2Abs(kernel.unit()) : rootTest(sizes);
    if (radius === Infinity) return Infinity;
    const step = radius + share / order;
    const scale = largestTerm(sizes, step, head(sizes));
    if (scale === -Infinity) return step;
    // The singularity has a weight and an order too, which the last terms show.
    const tail = Math.max(sizes[order] + order * step, sizes[order - 1] + order * step - radius);
    const allowed = Math.max(scale + share, tolerances.absolute[slot]);
    return step + Math.min(0, (allowed - tail) / (order - 1));
  };
  return {
    literal: false,
    checked: true,
    order: () => order,
    choose() {
      const steps = Array.from(tolerances.relative, (share, slot) => stepOf(slot, share));
      clock.log2Wanted = steps.reduce((least, step) => Math.min(least, step));
    },
  };
}
