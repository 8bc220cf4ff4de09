import { Failure } from "../../failure.js";
import { owners } from "../block-index.js";
import type { BlockMatrix } from "../block-matrix.js";
import { combine, fromDiagonal, scaleRows } from "../block-operations.js";
import { diagonal } from "../block-product.js";
import { isPositiveDefinite, symmetricFactoriser, type DirectOptions, type Factorisation } from "../direct/index.js";
import { equilibrate } from "../scaling.js";
import { isSquare, isSymmetric, symmetrisingSigns } from "../symmetry.js";
import { largest, ones, requireFinite } from "../vector.js";

/** A diagonal entry of b this far below the others, measured against a, is the square of a rounding error. */
const NEGLIGIBLE = 1e-24;
const SEMI_DEFINITE_SLACK = 1e-10;
/** With a singular b, eigenvalues count as infinite this far beyond the largest or the smallest scale of the rows. */
const BEYOND_LARGEST = 1e8;
const BEYOND_SMALLEST = 1e12;

/** The family a - shift b. By Sylvester's law, it gains a negative pivot for each eigenvalue that the shift passes. */
export class Pencil {
  /** The diagonal of b, without rounding errors. */
  readonly weights: Float64Array;
  /** The range, over the rows, of the size of a against b. */
  readonly smallestScale: number;
  readonly largestScale: number;
  /** Every finite eigenvalue is smaller than this in magnitude. */
  readonly horizon: number = Infinity;
  /** How many finite eigenvalues there are. */
  readonly count: number;
  private readonly negativesBelowAll: number = 0;
  private readonly a: BlockMatrix;
  private readonly factoriser: ReturnType<typeof symmetricFactoriser>;

  constructor(
    a: BlockMatrix,
    readonly b: BlockMatrix,
    options: DirectOptions,
  ) {
    requireFinite(a.values, "first form's matrix");
    requireFinite(b.values, "second form's matrix");
    if (!isSymmetric(b)) throw new Failure("eigenvalue needs symmetric forms, and the second is not");
    const entries = diagonal(b);
    this.a = symmetrised(a, entries);
    const sizes = equilibrate(this.a, ones(entries.length)).columns.map((scale) => 1 / (scale * scale));
    const ratios = entries.map((entry, i) => entry / sizes[i]);
    const most = largest(ratios);
    if (most === 0) throw new Failure("there are no finite eigenvalues: the second form is zero on the free unknowns");
    this.weights = entries.map((entry, i) => (ratios[i] > NEGLIGIBLE * most ? entry : 0));
    this.smallestScale = 1 / most;
    this.largestScale = largest(ratios.map((ratio, i) => (this.weights[i] > 0 ? 1 / ratio : 0)));
    this.factoriser = symmetricFactoriser(combine(1, this.a, 1, b), options);
    this.count = entries.length;
    if (!this.weights.includes(0) && isPositiveDefinite(b, options)) return;

    if (!isPositiveDefinite(combine(1, b, SEMI_DEFINITE_SLACK * most, fromDiagonal(b.rowStart, sizes)), options)) {
      throw new Failure("eigenvalue needs a second form that is positive semi-definite, and this one is not");
    }
    this.horizon = Math.min(BEYOND_LARGEST * this.largestScale, BEYOND_SMALLEST * this.smallestScale);
    // Any shift will do that is not an eigenvalue.
    const regular = this.factorise(-Math.SQRT1_2 * Math.LN2 * this.smallestScale)?.isSingular() === false;
    const [below, above] = regular
      ? [-this.horizon, this.horizon].map((shift) => this.factorise(shift)?.negatives)
      : [];
    if (below === undefined || above === undefined) {
      throw new Failure("the eigenvalues are not defined: some function makes both forms vanish", [
        "look for a field that neither form contains, or a constant that nothing pins",
      ]);
    }
    this.negativesBelowAll = below;
    this.count = above - below;
  }

  /** Gives nothing when the shift is exactly an eigenvalue. */
  factorise(shift: number): Factorisation | undefined {
    return this.factoriser(combine(1, this.a, -shift, this.b));
  }

  /** How many eigenvalues are below the shift of a factorisation. */
  countBelow(shifted: Factorisation): number {
    return shifted.negatives - this.negativesBelowAll;
  }
}

/** Mixed forms are often written with the sign of an equation changed, which is harmless where b has no rows. */
function symmetrised(a: BlockMatrix, diagonalOfB: Float64Array): BlockMatrix {
  const weightedNodes = owners(a.rowStart).filter((_, row) => diagonalOfB[row] !== 0);
  const signs = isSquare(a) ? symmetrisingSigns(a, weightedNodes) : undefined;
  if (!signs) throw new Failure("eigenvalue needs symmetric forms, and the first is not");
  return signs.includes(-1) ? scaleRows(a, signs) : a;
}
