/** Shares members out among worker threads. */
import { createRequire } from 'node:module';
import { Piscina } from 'piscina';
import { InputError } from '../support/errors.js';
import type { Member } from './members.js';
import { recordOf, type MemberRecord } from './record.js';
import type { Reply, Setup } from './worker.js';

export interface Task {
  readonly key: string;
  readonly set: Member['set'];
}

export interface PoolOptions {
  readonly workers: number;
  readonly signal?: AbortSignal;
  readonly onRecords: (records: (MemberRecord & Pick<Task, 'key'>)[]) => void;
}

/** Quick members go in batches that take about this long, so that messages cost little beside them. */
const BATCH_MS = 25;

const OUT_OF_MEMORY = {
  error: {
    code: 'size-limit',
    message: 'the thread ran out of memory. Ask for less output, or give Node more memory.',
  },
};

/** Runs the tasks until all are done or the signal says to stop. */
export async function runTasks(setup: Setup, tasks: readonly Task[], options: PoolOptions): Promise<void> {
  const { signal, onRecords } = options;
  const workers = Math.min(options.workers, tasks.length);
  const pool = new Piscina({
    filename: createRequire(import.meta.url).resolve('#ensemble-worker'),
    workerData: setup,
    minThreads: workers,
    maxThreads: workers,
    // Some flags of the process, such as --input-type, are refused by a thread.
    execArgv: [],
    recordTiming: false,
  });
  const waiting = tasks.toReversed();
  const running = new Set<Promise<number>>();
  let ended = false;

  async function send(batch: readonly Task[]): Promise<Reply> {
    try {
      return (await pool.run(batch.map(({ set }) => set))) as Reply;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
      const record = recordOf(setup.study, batch[0].set, OUT_OF_MEMORY);
      // The members of a larger batch are tried one by one, to find which it was.
      return { records: batch.length === 1 ? [record] : [], milliseconds: Infinity };
    }
  }

  /** Gives the size that suits the next batch. */
  async function runBatch(size: number): Promise<number> {
    const batch = waiting.splice(-Math.min(size, Math.ceil(waiting.length / (2 * workers)))).reverse();
    const { records, milliseconds, refusal } = await send(batch);
    if (ended) return size;
    onRecords(records.map((record, i) => ({ key: batch[i].key, ...record })));
    if (refusal) throw new InputError(refusal.code, refusal.message);
    waiting.push(...batch.slice(records.length).reverse());
    return Math.max(1, Math.floor(records.length * Math.min(4, BATCH_MS / milliseconds)));
  }

  /** Keeps one worker busy. With nothing waiting it stays, since another may hand back a part of its batch. */
  async function feed(): Promise<void> {
    for (let size = 1; !ended && waiting.length + running.size > 0;) {
      if (waiting.length === 0) {
        await Promise.race(running);
        continue;
      }
      const batch: Promise<number> = runBatch(size).finally(() => running.delete(batch));
      running.add(batch);
      size = await batch;
    }
  }

  let stop = (): void => {};
  try {
    await new Promise<unknown>((resolve, reject) => {
      stop = () => resolve((ended = true));
      signal?.addEventListener('abort', stop);
      if (signal?.aborted) stop();
      pool.on('error', reject);
      Promise.all(Array.from({ length: workers }, feed)).then(resolve, reject);
    });
  } finally {
    ended = true;
    signal?.removeEventListener('abort', stop);
    await pool.destroy();
  }
}
