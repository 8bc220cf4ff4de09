import { Failure } from "../failure.js";

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  let i = 0;
  // Four terms a step, so that the loop does not wait on each addition.
  for (; i + 4 <= x.length; i += 4)
    sum += x[i] * y[i] + x[i + 1] * y[i + 1] + (x[i + 2] * y[i + 2] + x[i + 3] * y[i + 3]);
  for (; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

export const norm = (x: Float64Array): number => Math.sqrt(dot(x, x));

/** The largest magnitude, or NaN if there is one. */
export function largest(x: Float64Array): number {
  let most = 0;
  for (let i = 0; i < x.length; i++) most = Math.max(most, Math.abs(x[i]));
  return most;
}

export function requireFinite(x: Float64Array, owner: string): void {
  if (!Number.isFinite(largest(x))) throw new Failure(`the ${owner} has an entry that is not finite`);
}

/** y += factor x */
export function addMultiple(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

export function rescale(x: Float64Array, factor: number): Float64Array {
  for (let i = 0; i < x.length; i++) x[i] *= factor;
  return x;
}

export function magnitudes(x: Float64Array, result: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) result[i] = Math.abs(x[i]);
  return result;
}

/** The product entry by entry. */
export function times(
  x: Float64Array,
  y: Float64Array,
  result: Float64Array = new Float64Array(x.length),
): Float64Array {
  for (let i = 0; i < x.length; i++) result[i] = x[i] * y[i];
  return result;
}

/** The quotient entry by entry. */
export function over(x: Float64Array, y: Float64Array): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < x.length; i++) result[i] = x[i] / y[i];
  return result;
}

export const ones = (length: number): Float64Array => new Float64Array(length).fill(1);

/** Numbers between -1 and 1 with no pattern, the same for each seed, so that results repeat. */
export function noise(length: number, seed = 0): Float64Array {
  const result = new Float64Array(length);
  let state = Math.imul(seed + 1, 0x9e3779b9);
  for (let i = 0; i < length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    result[i] = state / 2 ** 31;
  }
  return result;
}
