import type { Command } from 'commander';
import { jet } from '../../api/jet.js';
import { arithmeticFrom } from '../../api/named-arithmetic.js';
import { singularityJson } from '../../api/solution-json.js';
import { mapValues } from '../../support/records.js';
import { addSharedFlags, count, startFrom, type SharedFlags } from '../flags.js';
import { readModel } from '../input.js';
import { writeCsv, writeJson, writeNotes, writeTables } from '../output.js';
import { placeText } from '../solution-text.js';

const EXAMPLES = `
Examples:
  taylorjet jet lorenz.ode --order 5 --arithmetic rational
  taylorjet jet orbit.ode --order 80 --digits 50 --format json`;

export function define(command: Command): void {
  addSharedFlags(command)
    .description(
      "Gives the Taylor coefficients at a model's start, their radius of convergence and the nearest singularity.",
    )
    .option('--order <p>', 'the highest order (default: 20)', count('--order'))
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string, flags: SharedFlags & { readonly order?: number }): Promise<void> {
  const model = await readModel(path);
  const arithmetic = await arithmeticFrom(flags);
  const found = jet(model, { ...startFrom(model, flags), arithmetic, order: flags.order });
  const show = (x: unknown): string => arithmetic.format(x);
  const coefficients = mapValues(found.coefficients, (series) => series.map(show));
  const radius = found.radius === null ? null : show(found.radius);
  const singularity = found.singularity && singularityJson(arithmetic, found.singularity);
  const { notes } = found;
  writeNotes(notes);
  if (flags.format === 'json') return writeJson({ t: show(found.t), coefficients, radius, singularity, notes });
  const columns = Object.values(coefficients);
  const rows = [
    ['order', ...Object.keys(coefficients)],
    ...columns[0].map((_, n) => [String(n), ...columns.map((column) => column[n])]),
  ];
  if (flags.format === 'csv') return writeCsv(rows);
  const facts = singularity
    ? [
        ['radius', String(radius)],
        ['singularity', `${placeText(singularity)}, within about ${singularity.error}`],
        [`order in ${singularity.variable}`, `${singularity.order}, within about ${singularity.orderError}`],
      ]
    : [
        ['radius', radius === null ? 'none in sight: the last terms vanish' : `${radius}, by the root test alone`],
        ['singularity', 'none fits the series: the solution is entire, or it takes a higher --order or more --digits'],
      ];
  writeTables(rows, facts);
}
