import type { Command } from 'commander';
import { nBodyText, type NBodyOptions } from '../../celestial/n-body.js';
import { readBodies } from '../../celestial/read-bodies.js';
import { nameOf, readBytes } from '../input.js';
import { writeNotes } from '../output.js';
import { addTableFlags, type TableFlags } from '../table-flags.js';

type Flags = NBodyOptions & TableFlags;

const MOST_BYTES = 2 ** 24;

const EXAMPLES = `
The table has a row for each body, and the columns name, mass, x, y, z, vx, vy, vz.
Leave out z and vz for motion in a plane. An oblate body also has j2 and radius.

Examples:
  taylorjet nbody planets.csv --G 2.95912208286e-4 --barycentric > planets.ode
  taylorjet nbody stars.csv | taylorjet solve - --to 100`;

export function define(command: Command): void {
  command
    .description('Writes the model for a table of bodies under their own gravity.')
    .argument('<table>', 'the table of bodies, or - for standard input')
    .option('--G <value>', "the constant of gravitation in the table's units (default: 1)")
    .option('--c <value>', 'the speed of light, to include the first post-Newtonian terms')
    .option('--barycentric', 'move the start to the frame of the barycentre');
  addTableFlags(command, 'name,mass,_,x,...', 'mass=Masse').addHelpText('after', EXAMPLES).action(run);
}

async function run(path: string, { columns, decimal, ...options }: Flags): Promise<void> {
  const bodies = readBodies(await readBytes(path, MOST_BYTES), { file: nameOf(path), columns, decimal });
  writeNotes(bodies.notes);
  process.stdout.write(nBodyText(bodies, options));
}
