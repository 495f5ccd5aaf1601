import { arithmeticOf } from '../integrator/arithmetics.js';
import { sizeOf } from '../integrator/sizes.js';
import { parseValue } from '../model/misreadings.js';
import { mergeNotes, notedList, type Note, type NotedList } from '../support/notes.js';
import { checkOptionNames, checkWholeNumber } from '../support/options.js';
import { InputError } from '../support/errors.js';
import { expandGrid } from '../lines/expand-grid.js';
import { MAX_NODES } from '../lines/budget.js';
import type { Values } from '../integrator/solution.js';
import type { Syntax } from '../model/syntax.js';
import { parseProgram } from '../model/text.js';
import { byName } from '../support/records.js';
import { INTEGRATOR_OPTIONS, type IntegratorOptions, type SolveOptions } from './options.js';
import { solve } from './solve.js';

export interface RefineOptions<T = number> extends Omit<IntegratorOptions<T>, 'initial'>, Pick<SolveOptions<T>, 'to'> {
  /** The exact solution by field, as an expression of position and time. It may use what the model defines. */
  readonly exact: Readonly<Record<string, string>>;
  /** The number of nodes along every axis, for each run. They must increase. */
  readonly nodes: readonly number[];
  /** The name under which messages cite the text. */
  readonly file?: string;
}

export interface Refinement {
  readonly nodes: number;
  /** By field: the largest error at any node, at the end of the run. */
  readonly error: Values<number>;
  /** By field: the power of the spacing with which the error fell since the run before. Null where there is none to see. */
  readonly order: Values<number | null>;
}

const OPTIONS = ['exact', 'nodes', 'file', 'to', ...INTEGRATOR_OPTIONS.filter((name) => name !== 'initial')];

function errorSyntax(field: string, text: unknown): Syntax {
  if (typeof text !== 'string')
    throw new InputError('invalid-option', `the exact solution of ${field} must be text, such as "exp(-t)*sin(x)".`);
  const exact = parseValue({ name: `the exact solution of ${field}`, text });
  const { place } = exact;
  const computed: Syntax = { kind: 'name', name: field, indices: [], primes: 0, place };
  return {
    kind: 'operation',
    op: 'add',
    args: [computed, { kind: 'operation', op: 'neg', args: [exact], place }],
    place,
  };
}

/** Solves a model on finer and finer grids, and measures the order in space against an exact solution. */
export function refineGrid<T = number>(text: string, options: RefineOptions<T>): NotedList<Refinement> {
  checkOptionNames(options, OPTIONS);
  const { exact, nodes, file, ...solving } = options;
  const names = typeof exact === 'object' && exact !== null ? Object.keys(exact) : [];
  if (names.length === 0)
    throw new InputError('invalid-option', 'give the exact solution by field, such as exact: { u: "exp(-t)*sin(x)" }.');
  if (!Array.isArray(nodes) || nodes.length < 2)
    throw new InputError('invalid-option', 'an order needs two or more numbers of nodes, such as 11, 21, 41.');
  nodes.forEach((count, i) => checkWholeNumber('each number of nodes', count, (nodes[i - 1] ?? 1) + 1, MAX_NODES));
  const program = parseProgram(text, file);
  const grid = program.statements.find((statement) => statement.kind === 'grid');
  if (!grid) throw new InputError('invalid-model', 'the model has no grid to refine.');

  const ends = grid.options.some(({ name }) => name === 'periodic') ? 0 : 1;
  const probes = new Map(names.map((name) => [`error of ${name}`, errorSyntax(name, exact[name])]));
  const A = arithmeticOf(options);
  const notesOfRuns: (readonly Note[])[] = [];
  const log2Errors = nodes.map((count) => {
    const { fields = {}, notes } = solve(expandGrid(program, { nodes: count, probes }), solving);
    notesOfRuns.push(notes);
    return [...probes.keys()].map((probe) => sizeOf(A, fields[probe]));
  });
  const runs = nodes.map((count, i) => {
    const orders = log2Errors[i].map(
      (error, k) => (log2Errors[i - 1]?.[k] - error) / Math.log2((count - ends) / (nodes[i - 1] - ends)),
    );
    return {
      nodes: count,
      error: byName(
        names,
        log2Errors[i].map((error) => 2 ** error),
      ),
      order: byName(
        names,
        orders.map((order) => (Number.isFinite(order) ? order : null)),
      ),
    };
  });
  return notedList(runs, mergeNotes(...notesOfRuns));
}
