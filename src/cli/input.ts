import { readFile } from 'node:fs/promises';
import { statSync } from 'node:fs';
import { model } from '../api/model.js';
import type { Model } from '../model/model.js';
import { decodeText } from '../support/decode.js';
import { InputError } from '../support/errors.js';
import { fileError } from '../support/file-error.js';
import { LIMITS } from '../support/limits.js';
import { writeNotes } from './output.js';

/** The name under which messages cite a file; `-` is standard input. */
export function nameOf(path: string): string {
  return path === '-' ? '<stdin>' : path;
}

export async function readBytes(path: string, limit: number): Promise<Uint8Array> {
  const tooLong = (): InputError =>
    new InputError('size-limit', `${nameOf(path)} is over ${limit} bytes, which is more than a model may be.`);
  try {
    if (path !== '-' && statSync(path).isFile()) {
      if (statSync(path).size > limit) throw tooLong();
      return await readFile(path);
    }
    const stream = path === '-' ? process.stdin : (await import('node:fs')).createReadStream(path);
    const chunks: Buffer[] = [];
    let length = 0;
    for await (const chunk of stream) {
      if ((length += (chunk as Buffer).length) > limit) throw tooLong();
      chunks.push(chunk as Buffer);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw error instanceof InputError ? error : fileError('read', nameOf(path), error);
  }
}

export async function readModelText(path: string): Promise<string> {
  // A character takes at most 3 bytes.
  return decodeText(await readBytes(path, 3 * LIMITS.characters), nameOf(path));
}

/** Reads a model, and tells the user what its file asked for and does not get. */
export async function readModel(path: string): Promise<Model> {
  const parsed = model(await readModelText(path), { file: nameOf(path) });
  writeNotes(parsed.textNotes ?? []);
  return parsed;
}
