/** Passes over all the entries of a matrix. */
import { columnCount, rowCount, type BlockMatrix } from "./block-matrix.js";
import { zeros } from "./dense.js";
import { withSparseModule } from "./sparse-module.js";
import { magnitudes } from "./vector.js";

/** y = A x */
export function multiply(matrix: BlockMatrix, x: Float64Array, y: Float64Array): void {
  const { rowStart, columnStart, blockStart, blockColumn, valueStart, values } = matrix;
  y.fill(0, 0, rowCount(matrix));
  for (let node = 0; node + 1 < rowStart.length; node++) {
    const top = rowStart[node];
    const bottom = rowStart[node + 1];
    for (let block = blockStart[node], at = valueStart[node]; block < blockStart[node + 1]; block++) {
      const left = columnStart[blockColumn[block]];
      const right = columnStart[blockColumn[block] + 1];
      for (let i = top; i < bottom; i++) {
        let sum = y[i];
        for (let j = left; j < right; j++) sum += values[at++] * x[j];
        y[i] = sum;
      }
    }
  }
}

/** Writes b - A x to `residual`, and to `terms` the sum of the magnitudes of the terms that make up each entry. */
export function computeResidual(
  matrix: BlockMatrix,
  x: Float64Array,
  b: Float64Array,
  residual: Float64Array,
  terms: Float64Array,
): void {
  withSparseModule((module) => {
    const { workspace } = module;
    const pattern = module.load(matrix);
    const [known, sums] = [workspace.copyIn(x), workspace.copyIn(b)];
    const sizes = workspace.copyIn(magnitudes(b, terms));
    module.call("rowProducts", pattern, known, sums, sizes);
    residual.set(module.doublesAt(sums, b.length));
    terms.set(module.doublesAt(sizes, b.length));
  });
}

/** |A| |x| */
export function rowMagnitudes(matrix: BlockMatrix, x: Float64Array): Float64Array {
  return withSparseModule((module) => {
    const { workspace } = module;
    const [sums, sizes] = [zeros(workspace, rowCount(matrix)), zeros(workspace, rowCount(matrix))];
    module.call("rowProducts", module.load(matrix), workspace.copyIn(x), sums.byteOffset, sizes.byteOffset);
    return sizes.slice();
  });
}

/** |A|' y */
export function columnMagnitudes(matrix: BlockMatrix, y: Float64Array): Float64Array {
  const { rowStart, columnStart, blockStart, blockColumn, valueStart, values } = matrix;
  const sums = new Float64Array(columnCount(matrix));
  for (let node = 0; node + 1 < rowStart.length; node++) {
    for (let block = blockStart[node], at = valueStart[node]; block < blockStart[node + 1]; block++) {
      const end = columnStart[blockColumn[block] + 1];
      for (let i = rowStart[node]; i < rowStart[node + 1]; i++) {
        for (let j = columnStart[blockColumn[block]]; j < end; j++) sums[j] += Math.abs(values[at++]) * y[i];
      }
    }
  }
  return sums;
}

/** The diagonal of a matrix whose rows and columns have the same nodes. */
export function diagonal(matrix: BlockMatrix): Float64Array {
  return withSparseModule((module) => {
    const result = zeros(module.workspace, rowCount(matrix));
    module.call("diagonal", module.load(matrix), result.byteOffset);
    return result.slice();
  });
}
