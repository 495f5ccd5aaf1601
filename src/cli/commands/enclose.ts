import type { Command } from 'commander';
import { DEFAULT_PROOF_STEPS, enclose, endsOf, type EncloseOptions } from '../../api/enclose.js';
import { enclosureJson } from '../../api/enclosure-json.js';
import { arithmeticFrom } from '../../api/named-arithmetic.js';
import type { RealArithmetic } from '../../arithmetic/arithmetic.js';
import { EnclosureError, type Enclosure } from '../../enclosure/run/result.js';
import type { Model } from '../../model/model.js';
import { InputError } from '../../support/errors.js';
import { enclosureCsv, enclosureTables, eventsTable, samplesTable, setTable } from '../enclosure-text.js';
import { addSharedFlags, count, list, startFrom, type Format, type SharedFlags } from '../flags.js';
import { readModel } from '../input.js';
import { writeCsv, writeFailure, writeJson, writeNotes, writeTables } from '../output.js';
import { addAxesFlags, addPlotFlag, axesFrom, writePlot, type PlotFlags } from '../plot.js';

type Flags = SharedFlags & PlotFlags & Omit<EncloseOptions<never>, 'arithmetic' | 'initial' | 'params' | 'from'>;

const EXAMPLES = `
A start value or a parameter may be a range: [0.9, 1.1] or 1 +- 1e-6.
In the table, 14.3041462[48, 55] is the interval from 14.304146248 to 14.304146255.

Examples:
  taylorjet enclose orbit.ode --to 2*pi
  taylorjet enclose orbit.ode --to 100 --correct-digits 30
  taylorjet enclose orbit.ode --to 5 --set "x=1 +- 0.01" --split 16 --format json`;

export function define(command: Command): void {
  addSharedFlags(command)
    .description('Integrates a model with proof: the bounds hold the true solution, all errors included.')
    .option('--to <t>', 'the end time')
    .option('--at <t,...>', 'bounds at these times', list)
    .option('--every <dt>', 'bounds at this interval')
    .option('--every-step', 'bounds at the end of every step, and in JSON over each whole step')
    .option('--correct-digits <n>', 'find the precision that proves this many digits', count('--correct-digits'))
    .option(
      '--sensitivity [names]',
      'bound the derivatives with respect to all start values and parameters, or those named',
      (text) => list(text),
    )
    .option('--split <n>', 'cut the ranges into this many pieces, and join the results', count('--split'))
    .option('--tolerance <e>', 'the relative truncation error of a step (default: under the precision)')
    .option('--order <p>', 'a fixed order', count('--order'))
    .option('--max-steps <n>', `the budget of steps (default: ${DEFAULT_PROOF_STEPS})`, count('--max-steps'))
    .addHelpText('after', EXAMPLES)
    .action(run);
  addAxesFlags(addPlotFlag(command, 'the widths over time'), 'draw the boxes themselves, against t or this variable');
}

/** The samples that were asked for, or else every step of a run of its own, so that a plot changes no output. */
function toDraw(model: Model, options: EncloseOptions<unknown>, result: Enclosure<unknown>): Enclosure<unknown> {
  if (options.at ?? options.every ?? options.everyStep) return result;
  try {
    return enclose(model, { ...options, everyStep: true, sensitivity: false });
  } catch (error) {
    if (error instanceof EnclosureError) return error.partial;
    throw error;
  }
}

/** What was proved before a failure is not lost, and cannot be taken for the result. */
function reportFailure(A: RealArithmetic<unknown>, { code, message, partial }: EnclosureError, format: Format): void {
  if (format === 'json') writeJson({ error: { code, message }, partial: enclosureJson(A, partial) });
  else if (format === 'table') writeTables(samplesTable(A, partial), eventsTable(A, partial));
  else if (partial.samples.length + partial.events.length > 0) writeCsv(enclosureCsv(A, partial, false));
  writeNotes(partial.notes);
  writeFailure(message, 'The last proved set', setTable(A, partial));
}

async function run(path: string, flags: Flags): Promise<void> {
  const { format, to, at, every, everyStep, correctDigits, sensitivity, split, tolerance, order, maxSteps } = flags;
  if (correctDigits !== undefined && flags.digits !== undefined)
    throw new InputError('invalid-option', '--correct-digits finds the precision by itself. Leave out --digits.');
  const model = await readModel(path);
  const options: EncloseOptions<unknown> = {
    ...startFrom(model, flags),
    ...{ to, at, every, everyStep, correctDigits, sensitivity, split, tolerance, order, maxSteps },
    arithmetic: correctDigits !== undefined && !flags.arithmetic ? undefined : await arithmeticFrom(flags),
  };
  const A = endsOf(options);
  const axes = axesFrom(flags);
  let result: Enclosure<unknown>;
  try {
    result = enclose(model, options);
    if (format === 'json') writeJson(enclosureJson(A, result));
    else if (format === 'csv') writeCsv(enclosureCsv(A, result));
    else writeTables(...enclosureTables(A, result));
    writeNotes(result.notes);
  } catch (error) {
    if (!(error instanceof EnclosureError)) throw error;
    reportFailure(A, error, format);
    result = error.partial;
  }
  if (flags.plot === undefined) return;
  const { plotEnclosure } = await import('../../plot/enclosure.js');
  writePlot(flags.plot, plotEnclosure(toDraw(model, options, result), axes));
}
