/** What runs on each worker thread. */
import { workerData } from 'node:worker_threads';
import { arithmeticFrom } from '../api/named-arithmetic.js';
import type { Arithmetic } from '../arithmetic/arithmetic.js';
import { InputError, TaylorjetError } from '../support/errors.js';
import type { Fields } from '../support/sealed.js';
import type { Job } from './job.js';
import type { Member } from './members.js';
import { recordOf, type MemberRecord, type Outcome } from './record.js';

export interface Setup {
  readonly job: Job;
  /** The checksum of the header under which the records will stand. */
  readonly study: string;
}

export interface Reply {
  /** For the first of the members that were sent. The others have to be sent again. */
  readonly records: readonly MemberRecord[];
  readonly milliseconds: number;
  /** A fault that every member would meet. */
  readonly refusal?: { readonly code: string; readonly message: string };
}

type Solver = (options: Fields) => Outcome;

/** A finished member waits no longer than this, and one more member, to be written. */
const LONGEST_WAIT_MS = 100;
/** These come of the model or the options, and not of one member's values. */
const COMMON_FAULTS = [
  'invalid-option',
  'missing-option',
  'unknown-option',
  'unknown-name',
  'not-supported',
  'not-smooth',
  'missing-start',
];

const { job, study } = workerData as Setup;
const { model } = job;

function failure({ code, message }: TaylorjetError, partial?: Fields): Outcome {
  return { error: { code, message }, partial };
}

async function solver(A: Arithmetic<unknown>): Promise<Solver> {
  const [{ solve }, { solutionJson }, { IntegrationError }] = await Promise.all([
    import('../api/solve.js'),
    import('../api/solution-json.js'),
    import('../integrator/solution.js'),
  ]);
  return (options) => {
    try {
      return { result: solutionJson(A, solve(model, { ...options, arithmetic: A })) };
    } catch (error) {
      if (!(error instanceof IntegrationError)) throw error;
      return failure(error, solutionJson(A, error.partial));
    }
  };
}

async function prover(A: Arithmetic<unknown>): Promise<Solver> {
  const [{ enclose, endsOf }, { enclosureJson }, { EnclosureError }] = await Promise.all([
    import('../api/enclose.js'),
    import('../api/enclosure-json.js'),
    import('../enclosure/run/result.js'),
  ]);
  return (given) => {
    const options = { ...given, arithmetic: job.arithmetic && A };
    const ends = endsOf(options);
    try {
      return { result: enclosureJson(ends, enclose(model, options)) };
    } catch (error) {
      if (!(error instanceof EnclosureError)) throw error;
      return failure(error, enclosureJson(ends, error.partial));
    }
  };
}

const run = await (job.prove ? prover : solver)(await arithmeticFrom(job.arithmetic ?? {}));

function outcomeOf(set: Member['set']): Outcome {
  const { options } = job;
  const merged = (name: 'initial' | 'params'): Fields => ({
    ...(options[name] as Fields | undefined),
    ...Object.fromEntries(Object.entries(set).filter(([key]) => model.params.has(key) === (name === 'params'))),
  });
  try {
    return run({ ...options, initial: merged('initial'), params: merged('params') });
  } catch (error) {
    if (!(error instanceof TaylorjetError) || COMMON_FAULTS.includes(error.code)) throw error;
    return failure(error);
  }
}

export default function runMembers(sets: readonly Member['set'][]): Reply {
  const begun = performance.now();
  const records: MemberRecord[] = [];
  let refusal: Reply['refusal'];
  try {
    for (const set of sets) {
      records.push(recordOf(study, set, outcomeOf(set)));
      if (performance.now() - begun > LONGEST_WAIT_MS) break;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    refusal = { code: error.code, message: error.message };
  }
  return { records, milliseconds: performance.now() - begun, refusal };
}
