/** Writing that outlasts a crash of the machine, for an ensemble's folder and for checkpoints. */
import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';

function synced(path: string, flags: string, work?: (file: number) => void, mode?: number): void {
  const file = openSync(path, flags, mode);
  try {
    work?.(file);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** A new name lasts only once the folder that lists it is synced. */
function syncName(path: string): void {
  try {
    synced(dirname(path), 'r');
  } catch {
    // Windows and some network file systems cannot sync a folder, and the name stands without it.
  }
}

/** Whenever the process or the machine stops, the file is either as it was, or the whole of the new one. */
export function replaceFile(path: string, text: string): void {
  const old = statSync(path, { throwIfNoEntry: false });
  const target = old ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    synced(draft, 'w', (file) => writeFileSync(file, text), old?.mode);
    renameSync(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
  syncName(target);
}

/** Makes a folder, and those above it that are missing. */
export function makeFolder(path: string): void {
  const folder = resolve(path);
  const first = mkdirSync(folder, { recursive: true });
  if (first === undefined) return;
  for (let made = folder; made.length >= first.length; made = dirname(made)) syncName(made);
}
