import { Option, type Command } from 'commander';
import { model } from '../../api/model.js';
import { arithmeticFrom } from '../../api/named-arithmetic.js';
import type { SolveOptions } from '../../api/options.js';
import { refineGrid } from '../../api/refine-grid.js';
import { METHOD_NAMES } from '../../integrator/methods.js';
import { mapValues } from '../../support/records.js';
import { addSharedFlags, assignment, count, list, repeated, startFrom, type SharedFlags } from '../flags.js';
import { nameOf, readModelText } from '../input.js';
import { writeCsv, writeJson, writeNotes, writeTables } from '../output.js';
import { InputError } from '../../support/errors.js';

interface Flags extends SharedFlags, Pick<SolveOptions<never>, 'to' | 'method' | 'tolerance' | 'absoluteTolerance'> {
  readonly exact: readonly string[];
  readonly nodes: readonly string[];
}

const EXAMPLES = `
Example:
  taylorjet refine heat.ode --to 0.2 --nodes 11,21,41 --exact "u=exp(-pi^2*t)*sin(pi*x)"`;

export function define(command: Command): void {
  addSharedFlags(command)
    .description('Solves a model on finer and finer grids, and gives the observed order in space.')
    .requiredOption('--to <t>', 'the end time')
    .requiredOption('--nodes <n,...>', 'the nodes along every axis, for each run', list)
    .requiredOption('--exact <field=expression>', 'the exact solution; may be repeated', repeated)
    .option('--tolerance <e>', 'the relative error of a step (default: the precision)')
    .option('--absolute-tolerance <e>', 'an error accepted however small the variable')
    .addOption(new Option('--method <name>', 'the method of integration (default: taylor)').choices(METHOD_NAMES))
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const { format, to, method, tolerance, absoluteTolerance } = flags;
  const [text, file] = [await readModelText(path), nameOf(path)];
  const { from, params, initial = {} } = startFrom(model(text, { file }), flags);
  if (Object.keys(initial).length > 0)
    throw new InputError('invalid-option', '--set can change only parameters here, since the nodes change.');
  const rows = refineGrid(text, {
    ...{ file, from, params, to, method, tolerance, absoluteTolerance },
    arithmetic: await arithmeticFrom(flags),
    nodes: flags.nodes.map(count('--nodes')),
    exact: Object.fromEntries(flags.exact.map((item) => assignment('--exact', item))),
  });
  const shown = rows.map(({ nodes, error, order }) => ({
    nodes,
    error: mapValues(error, (value) => value.toExponential(4)),
    order: mapValues(order, (value) => value?.toFixed(2) ?? null),
  }));
  writeNotes(rows.notes);
  if (format === 'json') return writeJson({ runs: shown, notes: rows.notes });
  const fields = Object.keys(rows[0].error);
  const table = [
    ['nodes', ...fields.flatMap((name) => [`error of ${name}`, `order of ${name}`])],
    ...shown.map(({ nodes, error, order }) => [
      String(nodes),
      ...fields.flatMap((name) => [error[name], order[name] ?? '']),
    ]),
  ];
  (format === 'csv' ? writeCsv : writeTables)(table);
}
