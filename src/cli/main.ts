#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { exitStatusOf } from './failure.js';
import { sparingArguments } from './optional-values.js';

interface CommandFile {
  define(command: Command): void;
}

/** A command's file is loaded only when it is named, to keep the start quick. */
const COMMANDS: Record<string, [summary: string, load: () => Promise<CommandFile>]> = {
  solve: ['integrate a model', () => import('./commands/solve.js')],
  enclose: ['integrate with proof', () => import('./commands/enclose.js')],
  check: ["judge another solver's table", () => import('./commands/check.js')],
  periodic: ['refine a periodic orbit, or prove it', () => import('./commands/periodic.js')],
  jet: ['Taylor coefficients, radius of convergence and nearest singularity', () => import('./commands/jet.js')],
  'normal-form': ['Birkhoff normal form, first integrals and stability', () => import('./commands/normal-form.js')],
  ensemble: ['solve or enclose many starts or parameter sets', () => import('./commands/ensemble.js')],
  merge: ['gather the shards of an ensemble', () => import('./commands/merge.js')],
  nbody: ['write the model for a table of bodies', () => import('./commands/nbody.js')],
  emit: ['write a stand-alone float64 stepper', () => import('./commands/emit.js')],
  refine: ['observed order in space of a model on a grid', () => import('./commands/refine.js')],
};

const EXAMPLES = `
Examples:
  taylorjet solve orbit.ode --to 100 --digits 40
  echo "y' = -y; y(0) = 1" | taylorjet solve - --to 5 --every 1 --format csv
  taylorjet solve --help

Exit status: 0 done; 1 the run, proof or check failed; 2 the input is wrong.`;

async function main(words: readonly string[]): Promise<void> {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('taylorjet')
    .description('Integrates differential equations by Taylor series, at any precision.')
    .version(version)
    .addHelpText('after', EXAMPLES)
    .exitOverride();
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (words.slice(0, 2).includes(name)) (await load()).define(command);
  }
  const [name, ...rest] = words;
  const named = program.commands.find((command) => command.name() === name);
  await program.parseAsync(named ? [name, ...sparingArguments(named, rest)] : words, { from: 'user' });
}

// A reader such as `head` may leave before the output ends.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') console.error(`cannot write the output: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});

main(process.argv.slice(2)).catch((error: unknown) => {
  process.exitCode = exitStatusOf(error);
});
