/** The inner loops of the implicit method. Each variable has a block of adjacent entries: its stages, or its shifts. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import { float64 } from '../../arithmetic/float64.js';
import { multiplyVector, type Matrix } from '../../arithmetic/matrix.js';
import type { Vector } from '../field.js';

export interface Blocks<T> {
  zeros(length: number): Vector<T>;
  /** The function that multiplies each block of `x` by a matrix. */
  mixer(matrix: Matrix<T>): (out: Vector<T>, x: Vector<T>) => void;
  /** `y -= a x`, for the complex numbers in `width` entries from each of these places. */
  subtract(y: Vector<T>, yAt: number, a: Vector<T>, aAt: number, x: Vector<T>, xAt: number, width: number): void;
  /** `y *= a`, likewise. */
  multiply(y: Vector<T>, yAt: number, a: Vector<T>, aAt: number, width: number): void;
  /** `y = 1 / y`, likewise. */
  invert(y: Vector<T>, yAt: number, width: number): void;
  /** log2 of the largest magnitude in a block. */
  log2Max(x: Vector<T>, at: number, width: number): number;
}

/** Only the field operations are used, so the two parts may themselves be complex. */
function genericBlocks<T>(A: Arithmetic<T>): Blocks<T> {
  const re = (a: Vector<T>, i: number, x: Vector<T>, j: number): T =>
    A.sub(A.mul(a[i], x[j]), A.mul(a[i + 1], x[j + 1]));
  const im = (a: Vector<T>, i: number, x: Vector<T>, j: number): T => A.dot(a as T[], i, x as T[], j + 1, 2);
  return {
    zeros: (length) => Array<T>(length).fill(A.zero),
    mixer: (matrix) => (out, x) => {
      const width = matrix[0].length;
      for (let from = 0, to = 0; from < x.length; from += width)
        for (const entry of multiplyVector(A, matrix, (x as T[]).slice(from, from + width))) out[to++] = entry;
    },
    subtract(y, yAt, a, aAt, x, xAt, width) {
      for (let k = 0; k < width; k += 2) {
        y[yAt + k] = A.sub(y[yAt + k], re(a, aAt + k, x, xAt + k));
        y[yAt + k + 1] = A.sub(y[yAt + k + 1], im(a, aAt + k, x, xAt + k));
      }
    },
    multiply(y, yAt, a, aAt, width) {
      for (let k = 0; k < width; k += 2)
        [y[yAt + k], y[yAt + k + 1]] = [re(a, aAt + k, y, yAt + k), im(a, aAt + k, y, yAt + k)];
    },
    invert(y, yAt, width) {
      for (let k = yAt; k < yAt + width; k += 2) {
        const square = A.add(A.mul(y[k], y[k]), A.mul(y[k + 1], y[k + 1]));
        [y[k], y[k + 1]] = [A.div(y[k], square), A.neg(A.div(y[k + 1], square))];
      }
    },
    log2Max(x, at, width) {
      let most = -Infinity;
      for (let k = at; k < at + width; k++) most = Math.max(most, A.log2Abs(x[k]));
      return most;
    },
  };
}

const doubleBlocks: Blocks<number> = {
  zeros: (length) => new Float64Array(length),
  mixer(matrix) {
    const [entries, width] = [Float64Array.from(matrix.flat()), matrix[0].length];
    return (out, x) => {
      for (let from = 0, to = 0; from < x.length; from += width)
        for (let row = 0; row < entries.length; row += width) {
          let sum = 0;
          for (let k = 0; k < width; k++) sum += entries[row + k] * x[from + k];
          out[to++] = sum;
        }
    };
  },
  subtract(y, yAt, a, aAt, x, xAt, width) {
    for (let k = 0; k < width; k += 2) {
      y[yAt + k] -= a[aAt + k] * x[xAt + k] - a[aAt + k + 1] * x[xAt + k + 1];
      y[yAt + k + 1] -= a[aAt + k] * x[xAt + k + 1] + a[aAt + k + 1] * x[xAt + k];
    }
  },
  multiply(y, yAt, a, aAt, width) {
    for (let k = 0; k < width; k += 2) {
      const re = y[yAt + k];
      y[yAt + k] = a[aAt + k] * re - a[aAt + k + 1] * y[yAt + k + 1];
      y[yAt + k + 1] = a[aAt + k] * y[yAt + k + 1] + a[aAt + k + 1] * re;
    }
  },
  invert(y, yAt, width) {
    for (let k = yAt; k < yAt + width; k += 2) {
      const size = Math.abs(y[k]) + Math.abs(y[k + 1]);
      const re = y[k] / size;
      const im = y[k + 1] / size;
      const divisor = size * (re * re + im * im);
      y[k] = re / divisor;
      y[k + 1] = -im / divisor;
    }
  },
  log2Max(x, at, width) {
    let most = 0;
    for (let k = at; k < at + width; k++) most = Math.max(most, Math.abs(x[k]));
    return Math.log2(most);
  },
};

export function blocksOf<T>(A: Arithmetic<T>): Blocks<T> {
  return (A as unknown) === float64 ? (doubleBlocks as Blocks<unknown> as Blocks<T>) : genericBlocks(A);
}
