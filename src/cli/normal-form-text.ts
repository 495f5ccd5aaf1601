/** A normal form, with the estimates of its integrals and its stability, in each format. */
import { formatDecimal } from '../arithmetic/decimal-text.js';
import { middleOf, signOf } from '../series/coefficients.js';
import { monomialIndexing } from '../series/indexing.js';
import { NormalForm } from '../series/normal-form.js';
import { powerFactors, printCombination, printWave } from '../series/print.js';
import { growth, STABILITY_VARIABLES, type Stability, type StabilityOptions } from '../series/stability.js';
import { writeLines, writeTables } from './output.js';

/** Norms, tests and times are estimates. */
const ESTIMATE_DIGITS = 4;

interface Term {
  readonly powers: readonly number[];
  readonly harmonic?: readonly number[];
  readonly wave?: 'cos' | 'sin';
  readonly coefficient: string;
}

export interface Report {
  readonly form: NormalForm<unknown>;
  /** Every power of the actions, also where the coefficient is 0. */
  readonly actionTerms: readonly Term[];
  readonly resonantTerms: readonly Term[];
  readonly integrals: readonly {
    readonly actions: readonly number[];
    readonly series?: string;
    readonly growth: readonly { degree: number; norm: string; root: string; ratio?: string; twoStepRatio?: string }[];
  }[];
  readonly stability: readonly (Omit<Stability, 'radius' | 'time' | 'log10Time'> &
    Required<StabilityOptions> & { radius: string; time: string })[];
}

export function coefficientsOf(form: NormalForm<unknown>): Pick<Report, 'form' | 'actionTerms' | 'resonantTerms'> {
  const { inActions, resonantTerms, digits = Infinity } = form;
  const { arithmetic: A, variables, degree } = inActions.ring;
  const show = (x: unknown): string => (digits < A.digits ? formatDecimal(middleOf(A, x), digits) : A.format(x));
  const indexing = monomialIndexing(variables.length);
  const actionTerms = Array.from({ length: indexing.count(degree) }, (_, i) => {
    const powers = indexing.vector(i);
    return { powers, coefficient: show(inActions.coefficient(powers)) };
  });
  const degreeOf = ({ powers }: Term): number => powers.reduce((sum, power) => sum + power);
  const waves = resonantTerms.terms().map((term) => ({ ...term, coefficient: show(term.coefficient) }));
  return { form, actionTerms, resonantTerms: waves.sort((a, b) => degreeOf(a) - degreeOf(b)) };
}

/** From a logarithm, since a time or a norm may pass the range of a double. */
function estimate(log2: number): string {
  const log10 = log2 * Math.log10(2);
  if (Math.abs(log10) < ESTIMATE_DIGITS) return String(Number((2 ** log2).toPrecision(ESTIMATE_DIGITS)));
  const [digits, carry] = (10 ** (log10 - Math.floor(log10))).toExponential(ESTIMATE_DIGITS - 1).split('e');
  return `${digits}e${Math.floor(log10) + Number(carry)}`;
}

export function estimatesOf(
  form: NormalForm<unknown>,
  radii: readonly number[] | undefined,
  withSeries = false,
): Pick<Report, 'integrals' | 'stability'> {
  const test = (x?: number): string | undefined => (x === undefined ? x : estimate(Math.log2(x)));
  const integrals = form.integrals().map(({ actions, series }) => ({
    actions,
    series: withSeries ? String(series) : undefined,
    growth: growth(series).map(({ degree, norm, root, ratio, twoStepRatio }) => ({
      degree,
      norm: estimate(series.ring.arithmetic.log2Abs(norm)),
      root: test(root) as string,
      ratio: test(ratio),
      twoStepRatio: test(twoStepRatio),
    })),
  }));
  const stability = STABILITY_VARIABLES.flatMap((variables) =>
    (radii ?? tellingRadii(form, { variables }))
      .flatMap((radius) => form.stability(radius, { variables }) ?? [])
      .map(({ radius, order, log10Time, limited }) => ({
        variables,
        radius: String(radius),
        order,
        time: estimate(log10Time * Math.log2(10)),
        limited,
      })),
  );
  return { integrals, stability };
}

/** Three powers of ten, from the largest at which the estimate outlasts the slowest oscillation. */
function tellingRadii(form: NormalForm<unknown>, options: StabilityOptions): number[] {
  const slowest = Math.min(...form.frequencies.map((frequency) => form.normal.arithmetic.log2Abs(frequency)));
  const log10Period = Math.log10(2 * Math.PI) - slowest * Math.log10(2);
  const radius = (power: number): number => Number(`1e${power}`);
  let [lasting, passing] = [-300, 300];
  while (passing - lasting > 1) {
    const power = (lasting + passing) >> 1;
    if ((form.stability(radius(power), options)?.log10Time ?? Infinity) > log10Period) lasting = power;
    else passing = power;
  }
  return [0, 1, 2].map((less) => radius(lasting - less));
}

export function normalFormJson({
  form,
  actionTerms,
  resonantTerms,
  integrals,
  stability,
}: Report): Record<string, unknown> {
  const show = (x: unknown): string => form.normal.arithmetic.format(x);
  return {
    degree: form.degree,
    digits: form.digits,
    frequencies: form.frequencies.map(show),
    weights: form.weights.map(show),
    resonances: form.resonances,
    normalForm: Object.fromEntries(actionTerms.map(({ powers, coefficient }) => [powers.join(), coefficient])),
    resonantTerms,
    integrals,
    stability,
    notes: form.notes,
  };
}

export function termRows({ form, actionTerms, resonantTerms }: Report): string[][] {
  const { variables, angles } = form.resonantTerms.ring;
  return [...actionTerms, ...resonantTerms].map(({ powers, harmonic, wave, coefficient }) => [
    (wave && harmonic
      ? [...powerFactors(variables, powers), printWave(angles, harmonic, wave)]
      : powerFactors(form.inActions.ring.variables, powers)
    ).join('*') || '1',
    coefficient,
  ]);
}

export function writeNormalForm(report: Report): void {
  const { form, integrals, stability } = report;
  const A = form.normal.arithmetic;
  const actions = form.inActions.ring.variables;
  const frequencies = actions.map((_, j) => `w${j + 1}`);
  const facts = [
    ...form.frequencies.map((frequency, j) => [frequencies[j], A.format(frequency)]),
    ...form.resonances.map((k) => ['resonance', printCombination(frequencies, k)]),
    ...(report.resonantTerms.length === 0 ? [] : form.weights).map((weight, j) => [
      actions[j],
      `${A.format(A.div(weight, A.fromInteger(2)))}*r${j + 1}^2`,
    ]),
  ];
  const tests = integrals.map(({ actions: m, growth }) => [
    ['degree', `norm of ${printCombination(actions, m)} + ...`, 'root', 'ratio', 'two-step ratio'],
    ...growth.map((row) => [String(row.degree), row.norm, row.root, row.ratio ?? '', row.twoStepRatio ?? '']),
  ]);
  const times = stability.map(({ variables, radius, order, time, limited }) => [
    variables,
    radius,
    limited ? `${order} or more` : String(order),
    time,
  ]);
  // Dirichlet's theorem, which no estimate from the series can match.
  const signs = new Set(form.frequencies.map((frequency) => signOf(A, frequency)));
  const forEver = signs.size === 1 ? [[['the energy is definite, so small enough orbits stay near for all time']]] : [];
  const none = 'no stability estimate: no drift shows at this degree, or the resonances let the actions grow';
  writeTables(
    facts,
    [['term', 'coefficient'], ...termRows(report).filter(([, coefficient]) => coefficient !== '0')],
    ...tests,
    times.length > 0 ? [['variables', 'radius', 'best order', 'estimated time to double'], ...times] : [[none]],
    ...forEver,
  );
  for (const { actions: m, series } of integrals)
    if (series !== undefined) writeLines(['', `the integral ${printCombination(actions, m)} + ... is`, series]);
}
