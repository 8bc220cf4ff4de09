import { addMultiple } from "../linalg/vector.js";
import { jacobiRecurrence } from "../quadrature/gauss.js";
import { multiIndices, type Point, type Shape } from "../quadrature/shape.js";
import { range } from "../range.js";
import type { Table } from "./table.js";

/** The linear function offset + slope · x, with its values at the points. */
interface Linear {
  readonly slope: readonly number[];
  readonly values: Float64Array;
}

/** A function's derivatives at the points, as [derivative][point], up to a chosen derivative, which comes last. */
type Jet = Float64Array;

/** Leibniz's rule for a product with a linear function: all that the three-term recurrences need. */
function jetProduct(
  derivative: readonly number[],
  count: number,
): { size: number; times: (jet: Jet, factor: Linear) => Jet } {
  const strides = derivative.map((_, axis) => derivative.slice(0, axis).reduce((size, order) => size * (order + 1), 1));
  const size = derivative.reduce((product, order) => product * (order + 1), 1);
  const times = (jet: Jet, { slope, values }: Linear): Jet => {
    const result = new Float64Array(jet.length);
    for (let entry = 0; entry < size; entry++) {
      const at = entry * count;
      for (let point = 0; point < count; point++) result[at + point] = values[point] * jet[at + point];
      for (let axis = 0; axis < slope.length; axis++) {
        const weight = slope[axis] * (Math.floor(entry / strides[axis]) % (derivative[axis] + 1));
        const lower = at - strides[axis] * count;
        for (let point = 0; weight !== 0 && point < count; point++) result[at + point] += weight * jet[lower + point];
      }
    }
    return result;
  };
  return { size, times };
}

function setColumn(values: Float64Array, columns: number, column: number, factor: number, source: Float64Array): void {
  for (let row = 0; row < source.length; row++) values[row * columns + column] = factor * source[row];
}

/**
 * A derivative of the orthonormal polynomials of a shape, as [point][mode] in the order of `multiIndices`: Legendre
 * products on a cube, Dubiner's on a simplex. The recurrence is multiplied through, so that nothing divides by zero
 * at a vertex. The mean of each mode's square is 1.
 */
export function tabulateModes(
  shape: Shape,
  degree: number,
  points: readonly Point[],
  derivative?: readonly number[],
): Table {
  const { dim, simplex } = shape;
  const count = points.length;
  const { size, times } = jetProduct(derivative ?? range(dim).fill(0), count);
  const columns = multiIndices(shape, degree).length;
  const values = new Float64Array(count * columns);
  const linear = (offset: number, slope: number[]): Linear => {
    const atPoints = new Float64Array(count).fill(offset);
    for (let axis = 0; axis < dim; axis++) {
      for (let point = 0; point < count; point++) atPoints[point] += slope[axis] * points[point][axis];
    }
    return { slope, values: atPoints };
  };
  const widths = range(dim).map((axis) =>
    linear(
      1,
      range(dim).map((other) => (simplex && other > axis ? -1 : 0)),
    ),
  );
  let mode = 0;
  const descend = (axis: number, used: number, start: Jet, normSquared: number): void => {
    if (axis === dim) {
      return setColumn(values, columns, mode++, Math.sqrt(normSquared), start.subarray((size - 1) * count));
    }
    const width = widths[axis];
    const alpha = simplex ? 2 * used + axis : 0;
    let [current, before] = [start, start];
    for (let n = 0; ; n++) {
      descend(
        axis + 1,
        simplex ? used + n : 0,
        current,
        (normSquared * (2 * n + alpha + 1)) / (simplex ? axis + 1 : 1),
      );
      if (used + n === degree) return;
      const [a, b, c] = jacobiRecurrence(n, alpha, 0);
      const following = times(
        current,
        linear(
          b - a,
          width.slope.map((entry, other) => (other === axis ? 2 * a : (b - a) * entry)),
        ),
      );
      if (n > 0) addMultiple(following, -c, times(times(before, width), width));
      [current, before] = [following, current];
    }
  };
  descend(0, 0, new Float64Array(size * count).fill(1, 0, count), 1);
  return { rows: count, columns, values };
}
