import { Failure } from "../../failure.js";
import type { BlockMatrix } from "../block-matrix.js";
import { computeResidual, multiply } from "../block-product.js";
import type { Scaling } from "../scaling.js";
import { addMultiple, dot, largest, noise, norm, requireFinite, rescale, times } from "../vector.js";
import type { Factors } from "./factors.js";

export class SingularMatrix extends Failure {
  constructor() {
    super("the matrix is singular", [
      "the problem may not fix its solution: look for a missing boundary condition, or a constant that nothing pins",
    ]);
  }
}

const MOST_REFINEMENTS = 10;
/** Backward errors: where refinement stops, and the most that is accepted when it stalls. */
const SMALL_ERROR = 1e-14;
const ACCEPTABLE_ERROR = 1e-11;
/** No matrix that is singular to rounding amplifies a random vector by as little as this. */
const HARMLESS_AMPLIFICATION = 1e7;

function largestRatio(residual: Float64Array, terms: Float64Array): number {
  let most = 0;
  for (let i = 0; i < terms.length; i++) most = Math.max(most, Math.abs(residual[i]) / (terms[i] + Number.MIN_VALUE));
  return most;
}

export class Factorisation {
  constructor(
    private readonly matrix: BlockMatrix,
    private readonly scaling: Scaling,
    private readonly factors: Factors,
  ) {}

  /** How many eigenvalues of a symmetric matrix are negative. */
  get negatives(): number {
    return this.factors.negatives;
  }

  /** The solution, refined until its backward error is at the level of rounding. */
  solve(rhs: Float64Array): Float64Array {
    requireFinite(rhs, "right-hand side");
    const solution = this.solveOnce(rhs);
    const residual = new Float64Array(rhs.length);
    const terms = new Float64Array(rhs.length);
    for (let step = 0, previous = Infinity; ; step++) {
      computeResidual(this.matrix, solution, rhs, residual, terms);
      const rowError = largestRatio(residual, terms);
      if (rowError <= SMALL_ERROR) return solution;
      if (step === MOST_REFINEMENTS || !(rowError < previous / 2)) break;
      previous = rowError;
      addMultiple(solution, 1, this.solveOnce(residual));
    }
    // Where the exact solution vanishes, a row holds only rounding errors and is never small beside its own terms.
    const error = largest(times(residual, this.scaling.rows)) / largest(times(terms, this.scaling.rows));
    if (error <= ACCEPTABLE_ERROR) return solution;
    requireFinite(solution, "solution");
    throw new Failure(`the direct solver lost accuracy: its backward error is ${error.toExponential(1)}`);
  }

  /** The solution with no check and no refinement. */
  solveOnce(rhs: Float64Array): Float64Array {
    const solution = this.factors.solve(times(rhs, this.scaling.rows));
    return times(solution, this.scaling.columns, solution);
  }

  /**
   * Whether rounding the entries could account for the smallest singular value. Small pivots cannot tell: the last
   * pivot of a singular matrix grows with its size. So inverse iteration finds the singular vectors, and the matrix
   * itself, which has none of the factors' errors, is applied to them.
   */
  isSingular(): boolean {
    const { rows, columns, rowSums } = this.scaling;
    const size = rows.length;
    const right = this.factors.solve(noise(size));
    if (norm(right) <= HARMLESS_AMPLIFICATION) return false;
    const left = this.factors.solve(rescale(right, 1 / norm(right)).slice(), true);
    rescale(left, 1 / norm(left));
    const image = new Float64Array(size);
    multiply(this.matrix, times(right, columns), image);
    const magnitude = Math.sqrt(dot(left, times(left, rowSums)) * dot(right, times(right, rowSums)));
    const distance = Math.abs(dot(left, times(image, rows))) / magnitude;
    // Errors that repeat in every cell stay as the mesh grows; the rest average out.
    return !(distance > Number.EPSILON * (1 + 200 / Math.sqrt(size)));
  }
}
