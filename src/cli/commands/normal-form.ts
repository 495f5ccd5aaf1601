import type { Command } from 'commander';
import { arithmeticFrom } from '../../api/named-arithmetic.js';
import { NormalForm, radiusOf } from '../../series/normal-form.js';
import { printCombination } from '../../series/print.js';
import { growth } from '../../series/stability.js';
import { InputError } from '../../support/errors.js';
import {
  addArithmeticFlags,
  addFormatFlag,
  assignment,
  count,
  list,
  repeated,
  startFrom,
  type SharedFlags,
} from '../flags.js';
import { readModel } from '../input.js';
import {
  coefficientsOf,
  estimatesOf,
  normalFormJson,
  termRows,
  writeNormalForm,
  type Report,
} from '../normal-form-text.js';
import { writeCsv, writeJson, writeNotes } from '../output.js';
import { addPlotFlag, writePlot } from '../plot.js';
import { withBar } from '../progress.js';

interface Flags extends SharedFlags {
  readonly degree: number;
  readonly about?: readonly string[];
  readonly resonance?: readonly string[];
  readonly minDivisor?: string;
  readonly radius?: readonly string[];
  readonly integrals?: boolean;
  readonly guardDigits?: number;
  readonly maxMegabytes?: number;
  readonly plot?: string;
}

const EXAMPLES = `
Examples:
  taylorjet normal-form henon-heiles.ode --degree 8 --arithmetic rational --integrals
  echo "hamiltonian(q | p) = p^2/2 + cos(q)" | taylorjet normal-form - --about q=pi --radius 0.1,0.01`;

export function define(command: Command): void {
  command
    .description('Gives the Birkhoff normal form of a hamiltonian model at an elliptic equilibrium, and its integrals.')
    .argument('<model>', 'the model file, or - for standard input')
    .option('--degree <n>', 'the highest degree in the coordinates and momenta', count('--degree'), 6)
    .option('--about <name=value,...>', 'the equilibrium (default: the origin)', list)
    .option('--set <name=value>', 'a parameter; may be repeated', repeated)
    .option('--resonance <k,...>', 'keep the terms of a near resonance, such as 1,-2; may be repeated', repeated)
    .option('--min-divisor <share>', 'the least divisor, relative to its terms (default: 1e-6)')
    .option('--radius <r,...>', 'where to estimate the stability time (default: three powers of ten)', list)
    .option('--integrals', 'print the terms of the first integrals')
    .option('--guard-digits <n>', 'work once with this many more digits, unchecked', count('--guard-digits'))
    .option('--max-megabytes <n>', 'the memory that the work may need (default: 2000)', count('--max-megabytes'));
  addPlotFlag(command, 'the root and ratio tests of the integrals');
  addFormatFlag(addArithmeticFlags(command)).addHelpText('after', EXAMPLES).action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const model = await readModel(path);
  const { params, initial = {} } = startFrom(model, flags);
  for (const name of Object.keys(initial))
    throw new InputError(
      'invalid-option',
      `a normal form has no start values. To move the point, use --about ${name}=...`,
    );
  const radii = flags.radius?.map(radiusOf);
  const arithmetic = await arithmeticFrom(flags);
  const report = await withBar((show): Report => {
    const form = new NormalForm(model, {
      degree: flags.degree,
      params,
      about: Object.fromEntries((flags.about ?? []).map((text) => assignment('--about', text))),
      arithmetic,
      resonances: flags.resonance?.map((text) => list(text).map(count('each number of --resonance'))),
      minDivisor: flags.minDivisor,
      guardDigits: flags.guardDigits,
      maxMegabytes: flags.maxMegabytes,
      onProgress: show && (({ part, task }) => show(part, task)),
    });
    if (flags.format === 'csv') return { ...coefficientsOf(form), integrals: [], stability: [] };
    return { ...coefficientsOf(form), ...estimatesOf(form, radii, flags.integrals) };
  });
  writeNotes(report.form.notes);
  if (flags.format === 'json') writeJson(normalFormJson(report));
  else if (flags.format === 'csv') writeCsv([['term', 'coefficient'], ...termRows(report)]);
  else writeNormalForm(report);
  if (flags.plot !== undefined) writePlot(flags.plot, await drawGrowth(report.form));
}

async function drawGrowth(form: NormalForm<unknown>): Promise<string> {
  const { plotCurves } = await import('../../plot/curves.js');
  const tests = [
    ['root', 'root'],
    ['twoStepRatio', 'two-step ratio'],
  ] as const;
  const curves = form.integrals().flatMap(({ actions, series }) => {
    const rows = growth(series);
    return tests.map(([key, name]) => ({
      label: `${printCombination(form.inActions.ring.variables, actions)}: ${name}`,
      x: rows.map(({ degree }) => degree),
      y: rows.map((row) => row[key] ?? NaN),
      style: 'marked' as const,
    }));
  });
  return plotCurves(curves, { title: 'Growth of the first integrals', xLabel: 'degree' });
}
