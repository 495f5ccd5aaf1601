/** The part of an ensemble that one process does. */
import { InputError } from '../support/errors.js';

/** `I/N`: the members I, I + N, I + 2N and so on, so that a slow stretch of the table is shared out. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

export function readShard(text: unknown = '1/1'): Shard {
  const [index, count] = /^\s*(\d{1,9})\s*\/\s*(\d{1,9})\s*$/.exec(String(text))?.slice(1).map(Number) ?? [0, 0];
  if (index >= 1 && index <= count) return { index, count };
  throw new InputError('invalid-option', `a shard is written I/N, with I from 1 to N, not "${String(text)}".`);
}

/**
 * The shard of this task of a Slurm job array; undefined outside one. The tasks may be numbered from any start.
 * An array's size is limited by the cluster's MaxArraySize, so several may share an ensemble: the tasks of each divide
 * its `part`, which outside an array is the shard itself.
 */
export function slurmShard(
  environment: Readonly<Record<string, string | undefined>> = process.env,
  part?: string,
): string | undefined {
  const whole = readShard(part);
  if (!environment.SLURM_ARRAY_TASK_ID) return part;
  const read = (name: string): number => Number(environment[`SLURM_ARRAY_TASK_${name}`] || (name === 'STEP' ? 1 : NaN));
  const [id, min, max, count, step] = ['ID', 'MIN', 'MAX', 'COUNT', 'STEP'].map(read);
  // Two tasks are evenly spaced whatever their numbers.
  const spacing = count === 2 ? max - min : step;
  const index = (id - min) / spacing + 1;
  if (Number.isInteger(index) && index >= 1 && index <= count && min + (count - 1) * spacing === max)
    return `${whole.index + (index - 1) * whole.count}/${count * whole.count}`;
  throw new InputError(
    'invalid-option',
    "the tasks of this Slurm array are not evenly numbered, so they do not show this one's shard. " +
      'Submit a range such as --array=1-4, which skips what is done, or give --shard I/N.',
  );
}
