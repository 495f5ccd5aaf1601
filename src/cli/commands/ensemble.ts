import type { Command } from 'commander';
import { arithmeticFrom } from '../../api/named-arithmetic.js';
import { ensemble, type EnsembleOptions } from '../../ensemble/ensemble.js';
import { slurmShard } from '../../ensemble/shard.js';
import { InputError } from '../../support/errors.js';
import { counted } from '../../support/words.js';
import { addMemberFlags, membersFrom, report, type MemberFlags } from '../ensemble-text.js';
import { addSharedFlags, count, startFrom, type SharedFlags } from '../flags.js';
import { readModel } from '../input.js';
import { Bar, onInterrupt } from '../progress.js';
import { addSolveFlags, solveOptionsFrom, type SolveFlags } from '../solve-flags.js';

interface Flags extends SharedFlags, SolveFlags, MemberFlags {
  readonly output?: string;
  readonly workers?: number;
  readonly shard?: string;
  readonly arrayPart?: string;
  readonly retryFailed?: boolean;
  readonly prove?: boolean;
  readonly correctDigits?: number;
  readonly split?: number;
}

const EXAMPLES = `
The table has a column for each start value or parameter that varies, and may have one for a name.
The exit status is 1 if a member has failed.

Examples:
  taylorjet ensemble orbit.ode members.csv --to 100 --format csv > ends.csv
  taylorjet ensemble orbit.ode members.csv --to 1e6 --output results --shard 2/8
  taylorjet ensemble orbit.ode members.csv --to 10 --prove --digits 30`;

export function define(command: Command): void {
  addSolveFlags(addMemberFlags(addSharedFlags(command)))
    .description('Solves or encloses a model for many start values or parameters, on all cores.')
    .option('--prove', 'integrate each member with proof')
    .option('--correct-digits <n>', 'prove this many digits; it implies --prove', count('--correct-digits'))
    .option('--split <n>', 'with --prove: cut the ranges into this many pieces', count('--split'))
    .option('--output <folder>', 'write each result here as it comes, and skip those that are here')
    .option('--retry-failed', 'run again the members that the folder has as failed')
    .option('--workers <n>', 'the number of threads (default: one for each core)', count('--workers'))
    .option('--shard <i/n>', "run part i of n (default: the task's part of a Slurm array, or all)")
    .option('--array-part <i/n>', 'this Slurm array is number i of n, for more tasks than MaxArraySize allows in one')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function checkFlags(flags: Flags): void {
  const refuse = (names: readonly (keyof Flags)[], reason: string): void => {
    const flag = names.find((name) => flags[name] !== undefined)?.replace(/[A-Z]/g, (c) => `-${c.toLowerCase()}`);
    if (flag) throw new InputError('invalid-option', `--${flag} ${reason}.`);
  };
  if (!flags.prove && flags.correctDigits === undefined) refuse(['split'], 'needs --prove');
  else refuse(['absoluteTolerance', 'method', 'control', 'step', 'maxStep', 'minStep'], 'has no meaning in a proof');
  if (flags.correctDigits !== undefined) refuse(['digits'], 'is what --correct-digits finds by itself. Leave it out');
  if (flags.shard !== undefined) refuse(['arrayPart'], 'finds the shard of each task, so it takes no --shard');
  if (flags.output === undefined) refuse(['retryFailed'], 'needs the --output of an earlier run');
}

async function run(modelPath: string, membersPath: string, flags: Flags): Promise<void> {
  const { output, workers, retryFailed, prove, correctDigits, split } = flags;
  if (modelPath === '-' && membersPath === '-')
    throw new InputError('invalid-option', 'the model and the members cannot both come from standard input.');
  checkFlags(flags);
  const shard = flags.shard ?? slurmShard(process.env, flags.arrayPart);
  if (shard !== flags.shard && process.env.SLURM_ARRAY_TASK_ID)
    console.error(`Running shard ${shard}, as this task of a Slurm array.`);
  const model = await readModel(modelPath);
  const members = await membersFrom(membersPath, flags);
  const [bar, stopper] = [new Bar(), new AbortController()];
  const options = {
    ...startFrom(model, flags),
    ...solveOptionsFrom(flags),
    ...{ output, workers, shard, retryFailed, prove, correctDigits, split },
    arithmetic: correctDigits !== undefined && !flags.arithmetic ? undefined : await arithmeticFrom(flags),
    signal: stopper.signal,
    onProgress: ({ part, ended, total }) => void bar.show(() => ({ part, note: `${ended} of ${total}` })),
  } as EnsembleOptions<unknown>;
  const unlisten = onInterrupt(() => stopper.abort());
  const results = await ensemble(model, members, options).finally(() => {
    unlisten();
    return bar.close();
  });
  if (results.reused > 0) console.error(`Took ${counted(results.reused, 'member')} from ${output}.`);
  const advice =
    output === undefined ? 'With --output FOLDER a run can be taken up again.' : 'The same command goes on.';
  report(results, flags, `The run was interrupted. ${advice}`);
}
