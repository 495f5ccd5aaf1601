import type { Command } from 'commander';
import { arithmeticFrom } from '../../api/named-arithmetic.js';
import type { SolveOptions } from '../../api/options.js';
import { pathArithmetic } from '../../api/path.js';
import { jsonNumber, solutionJson } from '../../api/solution-json.js';
import { beginSolve } from '../../api/solve.js';
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { methodNamed } from '../../integrator/methods.js';
import type { Run } from '../../integrator/run.js';
import { IntegrationError, type Sample, type Solution } from '../../integrator/solution.js';
import { BoundaryError } from '../../problems/boundary/failure.js';
import { mapValues } from '../../support/records.js';
import type { CheckpointFile, CheckpointFlags } from '../checkpoint-file.js';
import { checkComplexFlags, plotOfMap, type ComplexFlags } from '../complex-flags.js';
import { addSharedFlags, list, startFrom, type Format, type SharedFlags } from '../flags.js';
import { readModel } from '../input.js';
import { csvLine, writeCsv, writeFailure, writeJson, writeLines, writeNotes, writeTables } from '../output.js';
import { addAxesFlags, addPlotFlag, plotOfRun, plotsSteps, type PlotFlags, type RunPlot } from '../plot.js';
import { stiffnessAdvice } from '../advice.js';
import { drive, type Work } from '../progress.js';
import {
  csvHead,
  csvRow,
  outputTables,
  singularityRows,
  solutionCsv,
  solutionTables,
  stateTable,
} from '../solution-text.js';
import { addSolveFlags, solveOptionsFrom, type SolveFlags } from '../solve-flags.js';

type Flags = SharedFlags & SolveFlags & PlotFlags & CheckpointFlags & ComplexFlags;

const EXAMPLES = `
Any number may be a constant expression, such as 8/3 or 2*pi.

Examples:
  taylorjet solve orbit.ode --to 2*pi --digits 50
  taylorjet solve orbit.ode --to 100 --every 0.5 --format csv > orbit.csv
  taylorjet solve orbit.ode --to -10 --set mu=0.02 --set "x'=0.1" --format json
  taylorjet solve pole.ode --path 1+0.5i,2`;

export function define(command: Command): void {
  addSolveFlags(addSharedFlags(command))
    .description('Integrates a model.')
    .option('--path <t,...>', 'in place of --to: corners in complex time, such as 1+0.5i,2', list)
    .option('--singularities', 'map the singularities that the run passes; --plot and CSV then show the map')
    .option('--checkpoint <file>', 'save the run here as it goes, and resume it from here')
    .option('--checkpoint-interval <seconds>', 'the time between checkpoints (default: 60)')
    .addHelpText('after', EXAMPLES)
    .action(run);
  addAxesFlags(
    addPlotFlag(command, 'the solution'),
    'the horizontal axis: a variable gives a phase portrait (default: t)',
  )
    .option('--plot-section <event>', 'draw the states at this event as dots')
    .option('--plot-log', 'draw magnitudes on a logarithmic axis');
}

/** Rows of CSV that are written as they come, so that memory stays flat. */
class CsvStream {
  private lines: string[] = [];
  private begun = false;

  constructor(private readonly arithmetic: Arithmetic<unknown>) {}

  add(sample: Sample<unknown>): void {
    if (!this.begun) this.lines.push(csvLine(csvHead(this.arithmetic, sample)));
    this.begun = true;
    if (this.lines.push(csvLine(csvRow(this.arithmetic, sample))) > 1000) this.flush();
  }

  flush(): void {
    writeLines(this.lines.splice(0));
  }
}

function workOf(run: Run<unknown>, pause: () => void): Work {
  return {
    pause,
    proceed(count) {
      run.proceed(count);
      return run.done;
    },
    progress: () => run.progress(),
  };
}

function boundaryFailureJson(A: Arithmetic<unknown>, { code, message, best }: BoundaryError): Record<string, unknown> {
  const number = (x: unknown): unknown => jsonNumber(A, x);
  const [initial, params] = [best.initial, best.params].map((values) => mapValues(values, number));
  return { error: { code, message }, best: { initial, params, residuals: best.residuals.map(number) } };
}

/** What was computed before a failure is not lost, and cannot be taken for a result. */
function reportFailure(
  A: Arithmetic<unknown>,
  error: IntegrationError,
  format: Format,
  csv: (partial: Solution<unknown>) => void,
): void {
  const { code, message, partial } = error;
  writeNotes(partial.notes);
  if (format === 'json') writeJson({ error: { code, message }, partial: solutionJson(A, partial) });
  else if (format === 'csv') csv(partial);
  else writeTables(...outputTables(A, partial));
  writeFailure(message, 'The last good state', stateTable(A, partial));
}

async function run(path: string, flags: Flags): Promise<void> {
  const { format, at, every, everyStep, method } = flags;
  const model = await readModel(path);
  const arithmetic = await arithmeticFrom(flags);
  const A: Arithmetic<unknown> = flags.path ? pathArithmetic(arithmetic) : arithmetic;
  const sampled = Boolean(at ?? every ?? everyStep);
  checkComplexFlags(flags, sampled);
  const hasEvents = model.events.length > 0;
  // A checkpoint holds the samples, but not the steps.
  const resumable = (flags.checkpoint ?? flags.checkpointInterval) !== undefined;
  const stream = format === 'csv' && sampled && !hasEvents && !resumable ? new CsvStream(A) : undefined;
  const csv = (solution: Solution<unknown>, last: Sample<unknown>[] = []): void => {
    if (flags.singularities) return writeCsv(singularityRows(A, solution));
    if (!stream) return writeCsv(solutionCsv(A, solution, solution.samples.concat(last), hasEvents));
    for (const sample of last) stream.add(sample);
    stream.flush();
  };
  let plot: RunPlot | undefined;
  let checkpoint: CheckpointFile | undefined;
  try {
    const options = {
      ...startFrom(model, flags),
      ...solveOptionsFrom(flags),
      arithmetic,
      path: flags.path,
      singularities: flags.singularities,
      dense:
        plotsSteps(flags) &&
        !flags.path &&
        !flags.singularities &&
        methodNamed(method).dense &&
        !(resumable && sampled),
      onSample: stream && ((sample) => stream.add(sample)),
    } as SolveOptions<unknown>;
    if (resumable) checkpoint = new (await import('../checkpoint-file.js')).CheckpointFile(flags, model, options);
    const run = beginSolve(model, options);
    checkpoint?.attach(run);
    writeNotes(run.notes);
    plot = await (flags.singularities ? plotOfMap(flags) : plotOfRun(run, model, flags));
    const advise = stiffnessAdvice(run);
    const done = await drive(
      workOf(run, () => {
        advise();
        writeNotes(run.notes);
        stream?.flush();
        plot?.follow();
        checkpoint?.saveIfDue();
      }),
    );
    const saved = checkpoint?.save();
    const solution = run.solution();
    writeNotes(solution.notes);
    if (!done) console.error(`Interrupted at t = ${A.format(solution.t)}. The output is as far as the run went.`);
    if (!done && saved) console.error(`The same command goes on from ${flags.checkpoint}.`);
    if (format === 'json') writeJson({ interrupted: done ? undefined : true, ...solutionJson(A, solution) });
    else if (format === 'csv') csv(solution, sampled && done ? [] : [solution]);
    else writeTables(...solutionTables(A, solution));
    plot?.write(solution);
  } catch (error) {
    if (error instanceof BoundaryError && format === 'json') writeJson(boundaryFailureJson(A, error));
    if (!(error instanceof IntegrationError)) throw error;
    // These two are thrown between steps, and a larger budget goes on from there.
    if (error.code === 'step-budget' || error.code === 'stiff') checkpoint?.save();
    reportFailure(A, error, format, csv);
    plot?.write(error.partial);
  }
}
