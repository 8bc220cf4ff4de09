import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { rowCount, type BlockMatrix } from "../../../runtime/linalg/block-matrix.js";
import { combine, multiply } from "../../../runtime/linalg/block-operations.js";
import {
  factorise,
  isPositiveDefinite,
  SingularMatrix,
  symmetricFactoriser,
  type DirectOptions,
} from "../../../runtime/linalg/direct/index.js";
import { planElimination } from "../../../runtime/linalg/direct/elimination.js";
import { storageNeeded } from "../../../runtime/linalg/direct/plan.js";
import { Triangular } from "../../../runtime/linalg/direct/triangular.js";
import { withSparseModule } from "../../../runtime/linalg/sparse-module.js";
import { measureMemoryWith } from "../../../runtime/memory.js";
import {
  definite,
  diagonalMatrix,
  diffusion,
  fromDense,
  gridPoints,
  mixedDiffusion,
  nodeSizes,
  saddle,
  sparse,
} from "./matrices.js";
import {
  apply,
  list,
  relativeError,
  seeded,
  spectrum,
  table,
  transposed,
  type Dense,
  type Random,
} from "./reference.js";

const forRandom = (numRuns: number, max: number, check: (n: number, random: Random) => void) =>
  fc.assert(
    fc.property(fc.integer({ min: 1, max }), fc.nat(), (n, seed) => check(n, seeded(seed))),
    { seed: 3, numRuns },
  );

/** The error in recovering a known solution. */
function errorOf(matrix: BlockMatrix, options?: DirectOptions): number {
  const expected = Float64Array.from(list(rowCount(matrix), seeded(1)));
  const rhs = new Float64Array(expected.length);
  multiply(matrix, expected, rhs);
  return relativeError(factorise(matrix, options).solve(rhs), expected);
}

function dominant(n: number, random: Random): Dense {
  const a = sparse(n, n, 3, random);
  a.forEach((row, i) => (row[i] = row.reduce((sum, entry) => sum + Math.abs(entry), 0.1)));
  return a;
}

const kinds: Record<string, (n: number, random: Random) => Dense> = {
  definite,
  "saddle point": (n, random) => saddle(n, n >> 1, random),
  "symmetric up to row signs": (n, random) =>
    saddle(n, n >> 1, random).map((row, i) => (i < n ? row : row.map((v) => -v))),
  "symmetric with a zero diagonal": (n, random) => {
    const b = dominant(n, random);
    return table(2 * n, 2 * n, (i, j) => (i < n === j < n ? 0 : b[Math.min(i, j)][Math.max(i, j) - n]));
  },
  "unsymmetric, with shuffled rows": (n, random) => dominant(n, random).sort(random),
};

describe.each(Object.entries(kinds))("a random matrix: %s", (_, make) => {
  test("is solved, with or without points, and accurately before any refinement", () => {
    forRandom(25, 150, (n, random) => {
      const a = make(n, random);
      const sizes = random() > 0 ? nodeSizes(a.length, random) : a.map(() => 1);
      const points = { dim: 2, coordinates: Float64Array.from(list(2 * sizes.length, () => Math.round(2 * random()))) };
      const factorisation = factorise(fromDense(a, sizes), random() > 0 ? { points } : {});
      const x = list(a.length, random);
      const rhs = Float64Array.from(apply(a, x));
      expect(relativeError(factorisation.solveOnce(rhs), x)).toBeLessThan(1e-10);
      expect(relativeError(factorisation.solve(rhs), x)).toBeLessThan(1e-12);
    });
  });

  test("is solved as well when its rows are scaled", () => {
    forRandom(15, 80, (n, random) => {
      const scaled = make(n, random).map((row) => {
        const scale = 10 ** (12 * random());
        return row.map((entry) => scale * entry);
      });
      expect(errorOf(fromDense(scaled, nodeSizes(scaled.length, random)))).toBeLessThan(1e-12);
    });
  });

  test("is singular once a row and a column depend on the others", () => {
    forRandom(15, 60, (n, random) => {
      const a = make(n, random);
      const weights = list(a.length, random);
      const widened = a.map((row) => [...row, apply([row], weights)[0]]);
      widened.push(list(a.length + 1, (j) => weights.reduce((sum, weight, i) => sum + weight * widened[i][j], 0)));
      expect(() => factorise(fromDense(widened))).toThrow(SingularMatrix);
    });
  });
});

test("a triangular factor split over several memories solves in both directions", () => {
  const n = 23;
  const random = seeded(9);
  const l = table(n, n, (i, j) => (i === j ? 1 : i > j ? random() / 2 : 0));
  const factor = new Triangular(n, 0, 60);
  for (let first = 0, width = 1; first < n; first += width, width = Math.min(width + 2, n - first)) {
    const entries = list(width, (t) => l.slice(first + t + 1).map((row) => row[first + t])).flat();
    factor.append(Int32Array.from(list(n - first, (i) => first + i)), width, Float64Array.from(entries));
  }
  const x = list(n, random);
  const [forward, backward] = [l, transposed(l)].map((matrix) => Float64Array.from(apply(matrix, x)));
  factor.solve(forward);
  factor.solveTransposed(backward);
  expect(Math.max(relativeError(forward, x), relativeError(backward, x))).toBeLessThan(1e-13);
});

test("fronts larger than a panel and a cache block", () => {
  const random = seeded(4);
  const a = table(600, 600, random);
  const sizes = list(60, () => 10);
  expect(errorOf(fromDense(a, sizes))).toBeLessThan(1e-10);
  expect(
    errorOf(
      fromDense(
        table(600, 600, (i, j) => (i === j ? 0 : a[i][j] + a[j][i])),
        sizes,
      ),
    ),
  ).toBeLessThan(1e-10);
});

test.each([1e-12, 1, 1e12])("a mixed problem with a coefficient of %s", (resistance) => {
  const matrix = mixedDiffusion(30, { resistance });
  const expected = Float64Array.from(list(rowCount(matrix), (i) => Math.sin(i) * (i < 2 * 30 * 29 ? 1 : resistance)));
  const rhs = new Float64Array(expected.length);
  multiply(matrix, expected, rhs);
  expect(relativeError(factorise(matrix).solve(rhs), expected)).toBeLessThan(1e-10);
  expect(() => factorise(mixedDiffusion(30, { resistance, pinned: false }))).toThrow(SingularMatrix);
});

describe("singular or only ill-conditioned", () => {
  const conductivity = (i: number) => 1.1 + Math.sin(i);

  test.each([
    [2, 1],
    [3, 2],
    [50_000, 1],
    [150, 2],
    [14, 3],
  ])("no boundary condition on %i points in %iD is singular", (n, dim) => {
    for (const options of [{}, { conductivity }, { conductivity, wind: 0.3 }]) {
      expect(() => factorise(diffusion(n, dim, options), { points: gridPoints(n, dim) })).toThrow(SingularMatrix);
    }
  });

  test("a zero row and a zero matrix are singular; an empty matrix is not", () => {
    expect(() => factorise(diagonalMatrix(40, (i) => i))).toThrow(SingularMatrix);
    expect(() => factorise(fromDense(table(3, 3, () => 0)))).toThrow(SingularMatrix);
    expect(factorise(fromDense([])).solve(new Float64Array(0))).toHaveLength(0);
  });

  test("a weak boundary condition, a high contrast and a shift near an eigenvalue are solved", () => {
    const edge = (size: number) => (i: number) => (i < 64 ? size : 0);
    const island = (i: number) => (Math.abs((i % 64) - 32) < 16 && Math.abs(i / 64 - 32) < 16 ? 1e8 : 1);
    expect(errorOf(diffusion(64, 2, { reaction: edge(1e-8 / 64) }))).toBeLessThan(1e-4);
    expect(errorOf(diffusion(64, 2, { reaction: edge(1), conductivity: island }))).toBeLessThan(1e-4);
    expect(errorOf(diffusion(64, 2, { reaction: () => 2 * Math.cos((5 * Math.PI) / 64) - 2 + 1e-11 }))).toBeLessThan(
      1e-4,
    );
  });
});

test("a zero right-hand side gives zero, and values that are not finite are refused", () => {
  const factorisation = factorise(diagonalMatrix(3));
  expect([...factorisation.solve(new Float64Array(3))]).toEqual([0, 0, 0]);
  expect(() => factorisation.solve(Float64Array.of(1, NaN, 1))).toThrow(/right-hand side .* not finite/);
  for (const bad of [NaN, Infinity]) {
    expect(() =>
      factorise(
        fromDense([
          [1, bad],
          [bad, 1],
        ]),
      ),
    ).toThrow(/matrix .* not finite/);
    expect(() =>
      factorise(
        fromDense([
          [bad, 1],
          [1, 1],
        ]),
      ),
    ).toThrow(/matrix .* not finite/);
  }
});

test("the inertia and isPositiveDefinite agree with the spectrum", () => {
  forRandom(30, 40, (n, random) => {
    const a = sparse(n, n, 3, random);
    const symmetric = table(n, n, (i, j) => (a[i][j] + a[j][i]) / 2);
    const eigenvalues = spectrum(symmetric);
    const shifted = (dense: Dense, shift: number) => combine(1, fromDense(dense), -shift, diagonalMatrix(n));
    const shift = 0.1 * random();
    const matrix = shifted(symmetric, shift);
    expect(symmetricFactoriser(matrix)(matrix)!.negatives).toBe(eigenvalues.filter((value) => value < shift).length);
    expect(isPositiveDefinite(shifted(a, eigenvalues[0] - 1e-9))).toBe(true);
    expect(isPositiveDefinite(shifted(a, eigenvalues[0] + 1e-9))).toBe(false);
  });
  for (let n = 2; n < 20; n++) expect(isPositiveDefinite(diffusion(n, 2, { conductivity: () => 0.1 }))).toBe(false);
});

test("the ordering keeps fill below that of George's dissection of a grid, with or without points", () => {
  const n = 127;
  const matrix = diffusion(n, 2);
  const graded = { dim: 2, coordinates: gridPoints(n, 2).coordinates.map((x) => 2 ** x) };
  for (const points of [gridPoints(n, 2), graded, undefined]) {
    const plan = planElimination(matrix, points);
    expect(storageNeeded(plan, true).factors).toBeLessThan(7.75 * n * n * Math.log2(n));
  }
});

test("a system is solved after the work arrays have grown as far as they can", () => {
  withSparseModule(({ workspace }) => [3e8, 4e8].forEach((doubles) => workspace.growTo(doubles)));
  expect(errorOf(diffusion(10, 2, { reaction: () => 1 }))).toBeLessThan(1e-12);
});

test("a factorisation that cannot fit is refused", () => {
  const matrix = diffusion(30, 3, { reaction: () => 1 });
  measureMemoryWith(() => 2 ** 20);
  try {
    expect(() => factorise(matrix)).toThrow(/factorisation of 27000 unknowns needs about/);
  } finally {
    measureMemoryWith(() => 2 ** 32);
  }
});
