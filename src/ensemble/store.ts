/**
 * The results of an ensemble, in memory or in a folder. Each run appends to a new file of its own and no file is ever
 * changed, so runs on many machines need no lock, and a line that a killed run left torn harms no other.
 */
import { randomBytes } from 'node:crypto';
import { accessSync, closeSync, constants, fsyncSync, openSync, readdirSync, readSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { difference } from '../api/identity.js';
import { InputError } from '../support/errors.js';
import { fileError } from '../support/file-error.js';
import type { Note } from '../support/notes.js';
import { parseFields, type Fields } from '../support/sealed.js';
import { makeFolder, replaceFile } from './durable.js';
import { keyOf } from './members.js';
import {
  isRecord,
  notesIn,
  readHeader,
  summaryOf,
  type Header,
  type MemberRecord,
  type Outcome,
  type Summary,
} from './record.js';

interface Span {
  readonly file: string;
  readonly offset: number;
  readonly length: number;
}

const FILE_NAME = /^results-.*\.jsonl$/;
const CHUNK_BYTES = 2 ** 20;
const SYNC_AFTER_MS = 5000;

function guarded<Value>(doing: string, path: string, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError ? error : fileError(doing, path, error);
  }
}

function* linesIn(file: string): Generator<Span & { text: string; ended: boolean }> {
  const descriptor = openSync(file, 'r');
  try {
    let [rest, offset] = [Buffer.alloc(0), 0];
    for (let count = 1; count > 0;) {
      const chunk = Buffer.allocUnsafe(Math.max(CHUNK_BYTES, rest.length));
      count = readSync(descriptor, chunk);
      rest = Buffer.concat([rest, chunk.subarray(0, count)]);
      for (let end = rest.indexOf('\n'); end >= 0; end = rest.indexOf('\n')) {
        yield { file, offset, length: end, text: rest.toString('utf8', 0, end), ended: true };
        [rest, offset] = [rest.subarray(end + 1), offset + end + 1];
      }
    }
    yield { file, offset, length: rest.length, text: rest.toString(), ended: false };
  } finally {
    closeSync(descriptor);
  }
}

export class Store {
  /** Lines that were torn or damaged. Their members count as not done. */
  damaged = 0;

  private readonly entries = new Map<string, Summary & { where: Span | string }>();
  private writing: { file: string; descriptor: number; size: number; synced: number } | undefined;

  /** With no `header`, that of the folder's first file is taken. With no `folder`, results stay in memory. */
  constructor(
    private readonly folder: string | undefined,
    public header?: Header,
  ) {
    if (folder === undefined) return;
    if (typeof folder !== 'string' || folder === '')
      throw new InputError('invalid-option', 'output must name a folder.');
    if (header)
      guarded('write in', folder, () => {
        makeFolder(folder);
        accessSync(folder, constants.W_OK);
      });
    const names = guarded('read', folder, () => readdirSync(folder)).filter((name) => FILE_NAME.test(name));
    for (const file of names.sort().map((name) => join(folder, name))) guarded('read', file, () => this.scan(file));
  }

  status(key: string): 'done' | 'failed' | 'missing' {
    const entry = this.entries.get(key);
    return !entry ? 'missing' : entry.failed ? 'failed' : 'done';
  }

  /** Undefined if the member is missing. */
  notes(key: string): readonly Note[] | undefined {
    return this.entries.get(key)?.notes;
  }

  outcome(key: string): Outcome {
    const where = this.entries.get(key)?.where;
    if (where === undefined) return {};
    const { result, error, partial } = (
      typeof where === 'string' ? JSON.parse(where) : this.reread(key, where)
    ) as Outcome;
    const noted = (run?: Fields): Fields => ({ ...run, notes: [...notesIn(run)] });
    return error ? { error, ...(partial && { partial: noted(partial) }) } : { result: noted(result) };
  }

  add(records: readonly (MemberRecord & { key: string })[]): void {
    const { folder } = this;
    if (records.length === 0) return;
    if (folder === undefined) return records.forEach((record) => this.enter(record.key, record, record.line));
    const writing = (this.writing ??= guarded('write in', folder, () => this.create(folder)));
    const { file, descriptor } = writing;
    guarded('write', file, () => {
      writeFileSync(descriptor, records.map(({ line }) => `${line}\n`).join(''));
      if (performance.now() - writing.synced < SYNC_AFTER_MS) return;
      fsyncSync(descriptor);
      writing.synced = performance.now();
    });
    for (const record of records) {
      const length = Buffer.byteLength(record.line);
      this.enter(record.key, record, { file, offset: writing.size, length });
      writing.size += length + 1;
    }
  }

  /** Ends the writing. Results can still be read. */
  close(): void {
    const { writing } = this;
    this.writing = undefined;
    if (!writing) return;
    try {
      guarded('write', writing.file, () => fsyncSync(writing.descriptor));
    } finally {
      closeSync(writing.descriptor);
    }
  }

  /** The first result stands, and of failures the last. Files sort by the time at which they were begun. */
  private enter(key: string, { failed, notes }: Summary, where: Span | string): void {
    if (this.status(key) !== 'done') this.entries.set(key, { failed, notes, where });
  }

  private create(folder: string): NonNullable<Store['writing']> {
    const time = new Date().toISOString().replace(/[-:.]/g, '');
    const file = join(folder, `results-${time}-${randomBytes(6).toString('hex')}.jsonl`);
    const text = `${JSON.stringify(this.header)}\n`;
    replaceFile(file, text);
    return { file, descriptor: openSync(file, 'a'), size: Buffer.byteLength(text), synced: performance.now() };
  }

  private scan(file: string): void {
    let own: Header | undefined;
    for (const { text, ended, ...where } of linesIn(file)) {
      if (text.trim() === '') continue;
      const line = parseFields(text);
      const header = line && readHeader(line, file);
      if (header) this.admit((own = header), file);
      else if (own && line && isRecord(line, own)) this.enter(keyOf(line), summaryOf(line), where);
      else if (own || !ended) this.damaged++;
      else
        throw new InputError(
          'invalid-results',
          `${file} does not begin with a whole header, so its results cannot be trusted. Move it out of the folder to compute them again.`,
        );
    }
  }

  private admit(header: Header, file: string): void {
    const wanted = (this.header ??= header);
    const found = difference(header, wanted);
    if (found)
      throw new InputError(
        'results-mismatch',
        `${file} ${found}. A folder holds one model with one choice of settings, and is left as it is. Name another.`,
      );
  }

  private reread(key: string, { file, offset, length }: Span): Outcome {
    const bytes = Buffer.alloc(length);
    guarded('read', file, () => {
      const descriptor = openSync(file, 'r');
      try {
        readSync(descriptor, bytes, 0, length, offset);
      } finally {
        closeSync(descriptor);
      }
    });
    const line = parseFields(bytes.toString());
    if (line && keyOf(line as Parameters<typeof keyOf>[0]) === key) return line;
    throw new InputError('invalid-results', `${file} has changed since it was read. Run the ensemble again.`);
  }
}
