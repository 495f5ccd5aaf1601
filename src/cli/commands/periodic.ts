import type { Command } from 'commander';
import { arithmeticFrom } from '../../api/named-arithmetic.js';
import { DEFAULT_ORBIT_STEPS, periodic } from '../../api/periodic.js';
import type { RealArithmetic } from '../../arithmetic/arithmetic.js';
import { addSharedFlags, assignment, count, repeated, startFrom, type SharedFlags } from '../flags.js';
import { readModel } from '../input.js';
import { orbitCsv, orbitJson, orbitTables } from '../orbit-text.js';
import { writeCsv, writeJson, writeNotes, writeTables } from '../output.js';

interface Flags extends SharedFlags {
  readonly period: string;
  readonly section?: string;
  readonly level?: readonly string[];
  readonly prove?: boolean;
  readonly maxSteps?: number;
}

const EXAMPLES = `
The model's start values are the guess of a point of the orbit.

Examples:
  taylorjet periodic lorenz.ode --period 1.56 --section z=27 --digits 100
  taylorjet periodic lorenz.ode --period 1.56 --section z=27 --prove
  taylorjet periodic lyapunov.ode --period 2.7 --section y=0 --level jacobi=3.18`;

export function define(command: Command): void {
  addSharedFlags(command)
    .description('Refines a rough start to a periodic orbit, with its Floquet multipliers, or proves that it exists.')
    .option('--period <guess>', 'about how long the period is')
    .option('--section <equation>', 'where to give the point: z=27, "y=0 rising", or the name of an event')
    .option('--level <name=value>', 'the value of an invariant (default: that at the start); may be repeated', repeated)
    .option('--prove', 'prove that exactly one such orbit passes through the box that is printed')
    .option(
      '--max-steps <n>',
      `the budget of steps of a segment (default: ${DEFAULT_ORBIT_STEPS})`,
      count('--max-steps'),
    )
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const { format, period, section, level = [], prove, maxSteps } = flags;
  const model = await readModel(path);
  const arithmetic = (await arithmeticFrom(flags)) as RealArithmetic<unknown>;
  const levels = Object.fromEntries(level.map((text) => assignment('--level', text)));
  const orbit = periodic(model, { ...startFrom(model, flags), period, section, levels, prove, maxSteps, arithmetic });
  writeNotes(orbit.notes);
  if (format === 'json') writeJson(orbitJson(arithmetic, orbit));
  else if (format === 'table') writeTables(...orbitTables(arithmetic, orbit));
  else {
    writeCsv(orbitCsv(arithmetic, orbit));
    if ('theorem' in orbit) console.error(`Proved. ${orbit.theorem}`);
  }
}
