/** The statements of `taylor` that say how to run, as opposed to what the equations are. */
import { ModelError } from '../support/errors.js';
import { noteAt, type Note } from '../support/notes.js';
import type { Place } from '../support/place.js';
import { didYouMean } from '../support/suggest.js';
import { constantSign } from './constant-value.js';
import type { Declared } from './declarations.js';
import type { Expression } from './expression.js';
import { resolveGiven } from './given.js';
import { usesOf, VARYING } from './graph.js';
import type { Defaults, Given, ModelEvent } from './model.js';
import type { Scope } from './scope.js';
import { addStartValue } from './start-values.js';

type Control = keyof Defaults | 'start' | 'direction' | 'fixed-step' | 'search';

/** By name in lower case without underscores, which covers `stop_time`, `stopTime`, `StopTime` and `Stop_Time`. */
const CONTROLS = new Map<string, Control>([
  ['starttime', 'start'],
  ['stoptime', 'to'],
  ['numberofsteps', 'steps'],
  ['absoluteerrortolerance', 'absoluteTolerance'],
  ['relativeerrortolerance', 'tolerance'],
  ['crossing', 'direction'],
  ['crossingdirection', 'direction'],
  // `taylor` reads these only when its step control is switched off, which the file does not say.
  ['stepsize', 'fixed-step'],
  ['step', 'fixed-step'],
  ['minimalstep', 'fixed-step'],
  ['maximalstep', 'fixed-step'],
  ['numberofintersections', 'search'],
  ['crossingmethod', 'search'],
  ['crossingepsilon', 'search'],
]);

const INSTEAD = {
  'fixed-step': 'For a fixed step, use --step.',
  search: 'Every crossing up to the end is found, to full precision.',
  jet: 'For first derivatives, use --sensitivity.',
  cloud: 'For many starts, use the command "ensemble".',
};

/** Notes beyond this many would only repeat a loop's. */
const MAX_NOTES = 20;

export interface Controls {
  readonly start?: Expression;
  readonly defaults?: Defaults;
  readonly notes: Note[];
}

function controlOf(scope: Scope, declared: Declared<'definition'>): Control | undefined {
  const control = CONTROLS.get(declared.name.replaceAll('_', '').toLowerCase());
  return control && !(usesOf(scope.valueOf(declared)) & VARYING) ? control : undefined;
}

/** A control that no expression uses. One that is used may be an ordinary name. */
function unusedControl(scope: Scope, control: Control): Expression | undefined {
  const declared = scope.declarations.all('definition').find((one) => controlOf(scope, one) === control);
  return declared && !scope.used.has(declared) ? scope.valueOf(declared) : undefined;
}

export function declaredStart(scope: Scope): Expression | undefined {
  return unusedControl(scope, 'start');
}

export function sectionDirection(scope: Scope): ModelEvent['direction'] {
  const value = unusedControl(scope, 'direction');
  return (['falling', 'both', 'rising'] as const)[value ? constantSign(value) + 1 : 1];
}

/** Reads the controls, and adds to `initial` the start values that come as a list or as jets. */
export function controlsOf(scope: Scope, variables: readonly string[], initial: Map<string, Given>): Controls {
  const notes: Note[] = [];
  const note = (place: Place, text: string): void => {
    if (notes.length < MAX_NOTES) notes.push(noteAt(place, 'skipped', text));
  };
  const values: Partial<Record<keyof Defaults | 'start', Expression>> = {};
  for (const declared of scope.declarations.all('definition')) {
    const control = controlOf(scope, declared);
    if (control === 'fixed-step' || control === 'search') {
      if (!scope.used.has(declared)) note(declared.place, `${declared.name} is skipped. ${INSTEAD[control]}`);
    } else if (control && control !== 'direction') values[control] = scope.valueOf(declared);
  }
  const fromJets = new Map<string, Given>();
  for (const statement of scope.declarations.statements) {
    const { place } = statement;
    if (statement.kind === 'initial-values') {
      statement.values.slice(0, variables.length).forEach((value, i) => {
        addStartValue(initial, variables[i], resolveGiven(scope, value, `the start value of ${variables[i]}`), place);
      });
      if (statement.values.length > variables.length)
        note(
          place,
          `there are more initial values than variables, so those after value ${variables.length} are skipped.`,
        );
    } else if (statement.kind === 'jet-value') {
      const name = scope.nameOf(statement.target);
      if (scope.declarations.get(name)?.kind !== 'state')
        throw new ModelError('unknown-name', `"${name}" has no equation.${didYouMean(name, variables)}`, place);
      addStartValue(fromJets, name, { value: scope.resolve(statement.value) }, place);
    } else if (statement.kind === 'skipped') {
      note(place, `the ${statement.keyword} declaration is skipped. ${INSTEAD[statement.keyword]}`);
    }
  }
  for (const [name, given] of fromJets) initial.set(name, given);
  const { start, ...defaults } = values;
  return { start, defaults: Object.keys(defaults).length > 0 ? defaults : undefined, notes };
}
