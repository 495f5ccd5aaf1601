import type { Command } from 'commander';
import { withDefaults } from '../../api/plan.js';
import { float64 } from '../../arithmetic/float64.js';
import { readGivens } from '../../integrator/givens.js';
import { readSettings } from '../../integrator/settings.js';
import { emitStepper } from '../../jet/emit/index.js';
import { repeated, startFrom, type SharedFlags } from '../flags.js';
import { readModel } from '../input.js';
import { boundaryConditions } from '../../model/derived-starts.js';
import { startNotes } from '../../integrator/start-notes.js';
import { writeNotes } from '../output.js';

const EXAMPLES = `
Examples:
  taylorjet emit orbit.ode > orbit.mjs
  taylorjet emit orbit.ode --set mu=0.01 --tolerance 1e-10 > orbit.mjs`;

export function define(command: Command): void {
  command
    .description('Writes a JavaScript module with no dependencies that steps the model in float64.')
    .argument('<model>', 'the model file, or - for standard input')
    .option('--from <t>', "the default start time, in place of the model's")
    .option('--set <name=value>', 'the default of a parameter or a start value; may be repeated', repeated)
    .option('--tolerance <e>', 'the default relative error of a step')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(
  path: string,
  flags: Pick<SharedFlags, 'from' | 'set'> & { readonly tolerance?: string },
): Promise<void> {
  const model = await readModel(path);
  const givens = readGivens(model, startFrom(model, flags));
  const { tolerance } = withDefaults(model, { tolerance: flags.tolerance });
  const { least } = readSettings({ tolerance }, model.variables, float64).tolerances;
  const options = tolerance === undefined ? {} : { tolerance: Number((2 ** least).toPrecision(12)) };
  const { start, initial, params } = givens;
  const conditions = boundaryConditions(model);
  process.stdout.write(emitStepper({ ...model, start, initial, params, conditions }, options));
  writeNotes(startNotes(model, givens));
}
