import { rowCount, type BlockMatrix } from "./block-matrix.js";
import { columnMagnitudes, diagonal, rowMagnitudes } from "./block-product.js";
import { largest, ones, requireFinite, times } from "./vector.js";

/** Factors for the rows and the columns of a matrix that bring its entries to at most about 1. */
export interface Scaling {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
  /** Whether the scaled matrix is symmetric. */
  readonly symmetric: boolean;
  /** The sum of the magnitudes in each row of the scaled matrix. */
  readonly rowSums: Float64Array;
}

const MOST_SWEEPS = 60;
/** Balancing ends when no row or column sum is further from 1 than this. */
const BALANCE = 0.15;
/** A diagonal entry carries its row if the row's sum is at most this many times larger. */
const DOMINANCE = 100;

/** `signs`, if given, make the matrix symmetric, and the scaling keeps it so. */
export function equilibrate(matrix: BlockMatrix, signs?: Float64Array): Scaling {
  const scaling = (signs && scaleByDiagonal(matrix)) ?? balance(matrix, signs !== undefined);
  return signs ? { ...scaling, rows: times(scaling.rows, signs) } : scaling;
}

/** Nearly the best scaling of a definite matrix, in one pass. */
function scaleByDiagonal(matrix: BlockMatrix): Scaling | undefined {
  const scales = diagonal(matrix).map((entry) => 1 / Math.sqrt(Math.abs(entry)));
  if (!Number.isFinite(largest(scales))) return undefined;
  const rowSums = times(scales, rowMagnitudes(matrix, scales));
  return largest(rowSums) <= DOMINANCE ? { rows: scales, columns: scales, symmetric: true, rowSums } : undefined;
}

/**
 * Sinkhorn and Knopp's iteration towards unit row and column sums. Unlike scaling by the largest entries, it has one
 * limit however the fields of a saddle point problem are scaled against each other.
 */
function balance(matrix: BlockMatrix, symmetric: boolean): Scaling {
  const size = rowCount(matrix);
  const reciprocal = (sum: number): number => (sum > 0 ? 1 / sum : 1);
  let columns = ones(size);
  let rows = columns;
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const sums = rowMagnitudes(matrix, columns);
    requireFinite(sums, "matrix");
    if (sweep > 0 && sums.every((sum, i) => sum === 0 || Math.abs(sum * rows[i] - 1) <= BALANCE)) break;
    rows = sums.map(reciprocal);
    columns = columnMagnitudes(matrix, rows).map(reciprocal);
  }
  if (symmetric) rows = columns = columns.map((scale, i) => Math.sqrt(scale) * Math.sqrt(rows[i]));
  return { rows, columns, symmetric, rowSums: times(rows, rowMagnitudes(matrix, columns)) };
}
