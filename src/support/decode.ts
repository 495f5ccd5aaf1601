/** From the bytes of a file to text, in the encodings that editors and spreadsheets write. */
import { InputError } from './errors.js';

/** `8-bit` is UTF-8, except that a line which is not valid as such is Windows-1252. */
export type Encoding = '8-bit' | 'utf-16le' | 'utf-16be';

const SNIFFED_BYTES = 1024;
/** The characters of 0x80 to 0x9f. Some releases of Node decode `windows-1252` as Latin-1, which lacks them. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const SIGNATURES: readonly (readonly [string, readonly number[]])[] = [
  ['a zip archive or a spreadsheet', [0x50, 0x4b, 3, 4]],
  ['compressed with gzip', [0x1f, 0x8b]],
  ['a PDF document', [0x25, 0x50, 0x44, 0x46, 0x2d]],
  ['in UTF-32', [0xff, 0xfe, 0, 0]],
  ['in UTF-32', [0, 0, 0xfe, 0xff]],
];
/** Control characters that no text has: all but tab, the line and page ends, Ctrl-Z and escape. */
// eslint-disable-next-line no-control-regex
const BINARY = /[\0-\x08\x0e-\x19\x1c-\x1f]/;

function notText(label: string, what: string): InputError {
  return new InputError('not-text', `${label} is ${what}. Save it as plain text in UTF-8.`);
}

/** The encoding, from the first kilobyte or more. `label` names the file in the refusal of a known binary format. */
function sniffEncoding(head: Uint8Array, label = 'the file'): Encoding {
  const startsWith = (bytes: readonly number[]): boolean => bytes.every((byte, i) => head[i] === byte);
  for (const [what, signature] of SIGNATURES) if (startsWith(signature)) throw notText(label, what);
  if (startsWith([0xff, 0xfe])) return 'utf-16le';
  if (startsWith([0xfe, 0xff])) return 'utf-16be';
  // With no mark, UTF-16 shows by the zero byte of each ASCII character.
  const zeros = [0, 0];
  head.subarray(0, SNIFFED_BYTES).forEach((byte, i) => (zeros[i % 2] += byte === 0 ? 1 : 0));
  // A stray zero in 8-bit text is no such sign.
  if (32 * Math.max(...zeros) < Math.min(head.length, SNIFFED_BYTES)) return '8-bit';
  return zeros[1] > 2 * zeros[0] ? 'utf-16le' : zeros[0] > 2 * zeros[1] ? 'utf-16be' : '8-bit';
}

function fromWindows1252(bytes: Uint8Array): string {
  const units = new DataView(new ArrayBuffer(2 * bytes.length));
  bytes.forEach((byte, i) =>
    units.setUint16(2 * i, byte >> 5 === 4 ? WINDOWS_1252.charCodeAt(byte - 0x80) : byte, true),
  );
  return new TextDecoder('utf-16le').decode(units);
}

function from8Bit(bytes: Uint8Array, onGuess?: () => void): string {
  const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
  const whole = utf8.decode(bytes);
  if (!whole.includes('\ufffd')) return whole;
  onGuess?.();
  const lines: string[] = [];
  for (let from = 0, at = 0; at < bytes.length; at++) {
    if (bytes[at] !== 0x0a && bytes[at] !== 0x0d && at + 1 < bytes.length) continue;
    const line = bytes.subarray(from, (from = at + 1));
    const text = utf8.decode(line);
    lines.push(text.includes('\ufffd') ? fromWindows1252(line) : text);
  }
  return lines.join('');
}

function joined(a: Uint8Array, b: Uint8Array): Uint8Array {
  if (a.length === 0) return b;
  const both = new Uint8Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
}

/**
 * A function that takes a file's bytes chunk by chunk, and gives the text so far, with no byte-order mark. Text in a code
 * page does not say which: `onGuess` is called when some is taken for Windows-1252.
 */
export function chunkDecoder(label = 'the file', onGuess?: () => void): (chunk: Uint8Array, isLast: boolean) => string {
  let encoding: Encoding | undefined;
  let wide: TextDecoder | undefined;
  let held: Uint8Array = new Uint8Array(0);
  let atStart = true;
  return (chunk, isLast) => {
    const bytes = joined(held, chunk);
    if (isLast || bytes.length >= SNIFFED_BYTES) encoding ??= sniffEncoding(bytes, label);
    let ready = encoding ? bytes.length : 0;
    // A character of UTF-8 may be cut by the chunk's end: hold back from its leading byte.
    for (let back = 1; encoding === '8-bit' && !isLast && back <= 3; back++)
      if (bytes[bytes.length - back] >= 0xc0) ready = bytes.length - back;
    held = Uint8Array.from(bytes.subarray(ready));
    if (!encoding) return '';
    if (encoding !== '8-bit') wide ??= new TextDecoder(encoding);
    let text = wide ? wide.decode(bytes, { stream: !isLast }) : from8Bit(bytes.subarray(0, ready), onGuess);
    if (atStart) text = text.replace(/^\ufeff/, '');
    atStart = false;
    if (BINARY.test(text) || (wide && text.includes('\ufffd'))) throw notText(label, 'not a text file');
    return text;
  };
}

/** UTF-8 or UTF-16, each with or without a byte-order mark, or Windows-1252. Anything binary is refused. */
export function decodeText(bytes: Uint8Array, label = 'the file'): string {
  return chunkDecoder(label)(bytes, true);
}
