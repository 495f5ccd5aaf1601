import { preferredOrder } from '../jet/kernels.js';
import { InputError } from '../support/errors.js';
import { checkChoice } from '../support/options.js';
import { AdaptiveStepper } from './adaptive-stepper.js';
import { FixedStepper } from './fixed-stepper.js';
import { implicit } from './implicit/method.js';
import { RUNGE_KUTTA_METHODS } from './runge-kutta/methods.js';
import type { Method } from './stepper.js';

export const taylor: Method = {
  name: 'taylor',
  dense: true,
  piecewise: false,
  // A series of order p is stable up to about p / e, but follows an oscillation only up to about p / e^3.
  stiffStep: ({ order, arithmetic, tolerances }) =>
    Math.max(2, (order ?? preferredOrder(arithmetic, tolerances.least)) / 6),
  // Jorba and Zou measure every error against the largest variable, or against 1. Three digits under that are the floor.
  floor: (_, largest, { control }) => (control === 'jorba-zou' ? Math.max(0, largest) - 10 : -Infinity),
  create(system, settings, clock) {
    const exact = settings.tolerances.least === -Infinity;
    if (
      exact &&
      settings.control !== 'default' &&
      (settings.order === undefined || typeof settings.control !== 'function')
    )
      throw new InputError(
        'invalid-option',
        `${settings.arithmetic.name} has no precision of its own, so this control needs a tolerance.`,
      );
    const fixed = settings.step !== undefined || (exact && settings.control === 'default');
    return new (fixed ? FixedStepper : AdaptiveStepper)(system, settings, clock);
  },
};

const METHODS = { taylor, implicit, ...RUNGE_KUTTA_METHODS };

export type MethodName = keyof typeof METHODS;
export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];

export function methodNamed(name: unknown = 'taylor'): Method {
  return METHODS[checkChoice('the method', name, METHOD_NAMES)];
}
