import { describe, expect, test } from "vitest";
import { MAX_QUADRATURE_DEGREE, quadratureRule } from "../../../runtime/quadrature/rules.js";
import { multiIndices } from "../../../runtime/quadrature/shape.js";
import { range, total } from "../../../runtime/range.js";

const factorial = (n: number): number => (n <= 1 ? 1 : n * factorial(n - 1));

describe.each([
  { dim: 1, simplex: true },
  { dim: 2, simplex: true },
  { dim: 2, simplex: false },
  { dim: 3, simplex: true },
])("on %o", (shape) => {
  const errorOf = (degree: number, powers: number[]) => {
    const { points, weights } = quadratureRule(shape, degree);
    const mean = total(
      points.map((point, q) => powers.reduce((product, power, axis) => product * point[axis] ** power, weights[q])),
    );
    const simplexMean = () =>
      powers.reduce((product, power) => product * factorial(power), factorial(shape.dim)) /
      factorial(total(powers) + shape.dim);
    return Math.abs(
      mean /
        (shape.simplex && shape.dim > 1 ? simplexMean() : powers.reduce((product, power) => product / (power + 1), 1)) -
        1,
    );
  };

  test.each(range(16))("the rule of degree %i is exact, positive and inside", (degree) => {
    for (const powers of multiIndices(shape, degree)) expect(errorOf(degree, powers)).toBeLessThan(1e-13);
    const { points, weights } = quadratureRule(shape, degree);
    expect(
      Math.min(
        ...weights,
        ...points.flat(),
        ...points.map((point) => 1 - (shape.simplex ? total(point) : Math.max(...point))),
      ),
    ).toBeGreaterThan(0);
  });

  test("no rule has more points than a product of Gauss rules", () => {
    for (const degree of range(16))
      expect(quadratureRule(shape, degree).points.length).toBeLessThanOrEqual(Math.ceil((degree + 1) / 2) ** shape.dim);
  });

  test("the highest rule is exact", () => {
    const degree = MAX_QUADRATURE_DEGREE[shape.dim];
    for (const axis of range(shape.dim))
      expect(errorOf(degree, range(shape.dim).fill(0).with(axis, degree))).toBeLessThan(1e-11);
  });
});
