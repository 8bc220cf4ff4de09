import { rowCount, type BlockMatrix } from "./block-matrix.js";
import { withSparseModule } from "./sparse-module.js";
import { ones } from "./vector.js";

export function isSquare({ rowStart, columnStart }: BlockMatrix): boolean {
  return (
    rowStart === columnStart ||
    (rowStart.length === columnStart.length && rowStart.every((start, node) => start === columnStart[node]))
  );
}

/**
 * Whether the matrix equals its transpose to rounding, each entry judged by the size of its own row and column.
 * `signs`, the same within a node, multiply the rows first.
 */
export function isSymmetric(matrix: BlockMatrix, signs?: Float64Array): boolean {
  return isSquare(matrix) && completeSigns(matrix, signs ?? ones(rowCount(matrix))) !== undefined;
}

/** A sign for each row, the same within a node and positive on `keptNodes`, that makes the matrix symmetric. */
export function symmetrisingSigns(matrix: BlockMatrix, keptNodes: Iterable<number> = []): Float64Array | undefined {
  const signs = new Float64Array(rowCount(matrix));
  for (const node of keptNodes) signs[matrix.rowStart[node]] = 1;
  return completeSigns(matrix, signs);
}

function completeSigns(matrix: BlockMatrix, known: Float64Array): Float64Array | undefined {
  return withSparseModule((module) => {
    const signs = module.workspace.copyIn(known);
    const found = module.call("symmetrise", module.loadWithColumns(matrix).pattern, signs);
    return found ? module.doublesAt(signs, known.length).slice() : undefined;
  });
}
