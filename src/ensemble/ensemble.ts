import { availableParallelism } from 'node:os';
import { modelOf } from '../api/model.js';
import type { Model } from '../model/model.js';
import { InputError } from '../support/errors.js';
import { checkCallback, checkFlag, checkWholeNumber } from '../support/options.js';
import { isFields } from '../support/sealed.js';
import { identityOfJob, jobOf, type JobOptions, type Proving } from './job.js';
import { keyOf, readMembers, type Members } from './members.js';
import type { Task } from './pool.js';
import { headerOf } from './record.js';
import { resultsOf, type Ensemble } from './results.js';
import { readShard } from './shard.js';
import { Store } from './store.js';

export interface EnsembleProgress {
  /** The part of the run that is done, from 0 to 1. */
  readonly part: number;
  /** How many of the members that had to be run have ended. */
  readonly ended: number;
  readonly total: number;
}

interface RunOptions {
  /** The number of threads. By default, one for each core that the process may use. */
  readonly workers?: number;
  /** The folder that results are written to as they come. Members that it already has are skipped. */
  readonly output?: string;
  /** `"2/8"` runs the second of eight parts. */
  readonly shard?: string;
  /** Run again the members that the folder has as failed. */
  readonly retryFailed?: boolean;
  /** Ends the run. The members that were not finished are then missing. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: EnsembleProgress) => void;
}

export type EnsembleOptions<T = number> = RunOptions & JobOptions<T>;

const MOST_WORKERS = 1024;

/** Slurm does not always confine a job to the cores that it was given. */
function defaultWorkers(): number {
  const { SLURM_CPUS_PER_TASK, SLURM_CPUS_ON_NODE } = process.env;
  const given = Number.parseInt(SLURM_CPUS_PER_TASK ?? SLURM_CPUS_ON_NODE ?? '', 10);
  return Math.min(availableParallelism(), given > 0 ? given : MOST_WORKERS);
}

function checkRunOptions(options: RunOptions): void {
  const wrong = (name: string, what: string): InputError =>
    new InputError('invalid-option', `${name} must be ${what}.`);
  if (!isFields(options)) throw wrong('the options', 'an object');
  const { retryFailed, signal, onProgress } = options;
  checkFlag('retryFailed', retryFailed);
  if (signal !== undefined && !(signal instanceof AbortSignal)) throw wrong('signal', 'an AbortSignal');
  checkCallback('onProgress', onProgress);
}

/** Solves or encloses a model for each member, on worker threads. A member that fails is recorded, and the rest go on. */
export function ensemble<T = number>(
  source: Model | string,
  members: Members,
  options: EnsembleOptions<T> & Proving,
): Promise<Ensemble<true>>;
export function ensemble<T = number>(
  source: Model | string,
  members: Members,
  options?: EnsembleOptions<T>,
): Promise<Ensemble>;
export async function ensemble<T>(
  source: Model | string,
  members: Members,
  options: EnsembleOptions<T> = {},
): Promise<Ensemble<boolean>> {
  checkRunOptions(options);
  const { workers = defaultWorkers(), output, shard, retryFailed, signal, onProgress, ...rest } = options;
  checkWholeNumber('the number of workers', workers, 1, MOST_WORKERS);
  const { index, count } = readShard(shard);
  const model = modelOf(source);
  const job = jobOf(model, rest);
  const names = [...model.variables, ...model.unknowns, ...model.params.keys()];
  const all = readMembers(members, names);
  const own = all.filter((_, i) => i % count === index - 1);
  const header = headerOf(identityOfJob(job), names);
  const store = new Store(output, header);

  const tasks = new Map<string, Task>();
  let reused = 0;
  for (const member of own) {
    const key = keyOf(member);
    const status = store.status(key);
    if (status === 'missing' || (status === 'failed' && retryFailed)) tasks.set(key, { key, set: member.set });
    else reused++;
  }
  if (tasks.size > 0) {
    const { runTasks } = await import('./pool.js');
    let ended = 0;
    try {
      await runTasks({ job, study: header.checksum }, [...tasks.values()], {
        workers,
        signal,
        onRecords(records) {
          store.add(records);
          ended += records.length;
          onProgress?.({ part: ended / tasks.size, ended, total: tasks.size });
        },
      });
    } finally {
      store.close();
    }
  }
  return resultsOf(own, store, reused, [...(model.textNotes ?? []), ...all.notes]);
}

/** Gathers what any number of runs and shards have written to a folder. It computes nothing and writes nothing. */
export function merge<Enclosed extends boolean = false>(folder: string, members: Members): Ensemble<Enclosed> {
  const store = new Store(folder ?? '');
  if (!store.header)
    throw new InputError(
      'no-results',
      `${folder} holds no results, so every member is missing. Run the ensemble first.`,
    );
  const all = readMembers(members, store.header.names);
  const reused = all.filter((member) => store.status(keyOf(member)) !== 'missing').length;
  return resultsOf(all, store, reused, all.notes);
}
