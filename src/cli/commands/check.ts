import type { Command } from 'commander';
import { bigfloat } from '../../arithmetic/bigfloat-arithmetic.js';
import { InputError } from '../../support/errors.js';
import { check, SPARE_DIGITS } from '../../validate/check/check.js';
import { notesOf, type CheckOptions } from '../../validate/check/report.js';
import { checkCsv, checkJson, checkTables } from '../check-text.js';
import { addFormatFlag, addStartFlags, count, startFrom, type SharedFlags } from '../flags.js';
import { nameOf, readModel } from '../input.js';
import { writeCsv, writeJson, writeNotes, writeTables } from '../output.js';
import { addPlotFlag, writePlot, type PlotFlags } from '../plot.js';
import { withBar } from '../progress.js';
import { addTableFlags } from '../table-flags.js';
import { tableSource } from '../table-input.js';

type Flags = Omit<SharedFlags, 'arithmetic'> & Pick<PlotFlags, 'plot'> & Omit<CheckOptions, 'from' | 'arithmetic'>;

const EXAMPLES = `
The table has a column for the time and for some or all of the variables, as CSV, plain columns or JSON.

Examples:
  taylorjet check orbit.ode output.csv --within 1e-6
  taylorjet check orbit.ode output.txt --columns t,_,x,y --plot errors.svg
  mysolver | taylorjet check orbit.ode - --within 1e-9 --prove --format json

Exit status: 0 passed; 1 failed or undecided; 2 the input is wrong.`;

/** Enough for the times of most tables; the row's number places the rest. */
const REPORT_DIGITS = 40;

export function define(command: Command): void {
  command
    .description("Judges another solver's table against the true solution.")
    .argument('<model>', 'the model file, or - for standard input')
    .argument('<table>', 'the table, or - for standard input')
    .option('--within <error>', 'fail if an absolute error is larger')
    .option('--relative <error>', 'allow this part of the true value too')
    .option('--prove', 'use an enclosure as the reference, so that the verdict on a bound is a proof');
  addStartFlags(addTableFlags(command, 't,x,_,y', 't=Zeit,x=3'))
    .option('--start-from-table', 'take the start time and values from the first row')
    .option('--no-local', 'leave out the local errors, which take most of the time on a long table')
    .option('--digits <n>', 'the least precision of the reference', count('--digits'))
    .option('--max-digits <n>', `the greatest (default: ${SPARE_DIGITS} more)`, count('--max-digits'))
    .option('--method <name>', 'the method of the reference (default: taylor, and implicit if that is stiff)')
    .option('--max-steps <n>', "the reference's budget of steps", count('--max-steps'));
  addPlotFlag(addFormatFlag(command), 'the errors over time').addHelpText('after', EXAMPLES).action(run);
}

async function run(modelPath: string, tablePath: string, { format, plot, set, from, ...flags }: Flags): Promise<void> {
  if (modelPath === '-' && tablePath === '-')
    throw new InputError('invalid-option', 'the model and the table cannot both come from standard input.');
  const model = await readModel(modelPath);
  const start = startFrom(model, { from, set });
  const table = await tableSource(tablePath);
  const own = { file: nameOf(tablePath), arithmetic: bigfloat(REPORT_DIGITS) };
  const report = await withBar((show) =>
    check(model, table, {
      ...flags,
      ...start,
      ...own,
      onProgress: show && (({ part, digits }) => show(part, `with a reference of ${digits} digits`)),
    }),
  );
  if (format === 'json') writeJson(checkJson(report));
  else if (format === 'csv') writeCsv(checkCsv(report));
  else writeTables(...checkTables(report, flags));
  writeNotes(notesOf(report));
  if (report.firstFailure) console.error(`${own.file} first fails at ${report.firstFailure.message}`);
  if (report.firstUndecided) console.error(`${own.file} is first undecided at ${report.firstUndecided.message}`);
  process.exitCode = report.passed ? 0 : 1;
  if (plot === undefined) return;
  const { plotErrors } = await import('../../plot/errors.js');
  writePlot(plot, plotErrors(report, { within: flags.relative === undefined ? flags.within : undefined }));
}
