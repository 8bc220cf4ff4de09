import { copyDoubles } from "../linalg/simd/workspace.js";
import { withSparseModule } from "../linalg/sparse-module.js";
import { facetsPerCellOf } from "../mesh/entities.js";
import { total } from "../range.js";
import { OWN_CELL, sizeOf, type Block, type Records } from "./blocks.js";
import type { Part } from "./discrete-field.js";
import type { DofLayout } from "./dof-layout.js";
import { requireMatrixFits, type Pattern, type Placement, type Target } from "./placement.js";

const CELLS_AT_ONCE = 4096;

/** `listCellRows` in `linalg/wasm/cell-rows.ts` describes `shapes`. */
function listBlocks(
  { blockStart, blockColumn, valueStart }: Pattern,
  shapes: Int32Array,
  rows: DofLayout,
  columns: DofLayout,
  stored?: Uint8Array,
): void {
  const { across, cellCount } = rows.mesh;
  const [facets, perCell] = [facetsPerCellOf(rows.mesh), rows.parts.length];
  for (let first = 0; first < cellCount; first += CELLS_AT_ONCE) {
    withSparseModule((module) => {
      const { workspace } = module;
      const cells = Math.min(CELLS_AT_ONCE, cellCount - first);
      const [node, nodes] = [first * perCell, cells * perCell];
      const results = [nodes + 1, nodes + 1, Math.floor((cells * shapes.length) / 3)].map((count) =>
        module.integersAt(8 * workspace.reserve(count / 2), count),
      );
      [results[0][0], results[1][0]] = [blockStart[node], valueStart[node]];
      module.call(
        "listCellRows",
        workspace.copyIn(shapes),
        ...[perCell, columns.parts.length, facets, first, cells],
        workspace.copyIn(across.subarray(first * facets, (first + cells) * facets)),
        stored ? workspace.copyIn(stored.subarray(node, node + nodes)) : 0,
        ...results.map(({ byteOffset }) => byteOffset),
      );
      blockStart.set(results[0], node);
      valueStart.set(results[1], node);
      blockColumn.set(results[2].subarray(0, blockStart[node + nodes] - blockStart[node]), blockStart[node]);
    });
  }
}

/**
 * The placement when every unknown belongs to a cell. A cell's record is then exactly its rows of the matrix, less
 * the blocks that reach across the boundary, so runs of cells are copied whole and no position is stored.
 */
export class CellRows implements Placement {
  readonly adds = false;
  readonly pattern: Pattern;
  private readonly facetsPerCell: number;
  private readonly rowsPerCell: number;
  /** Stretches of a record that reach across the same facet. */
  private readonly segments: { across: number; length: number }[] = [];
  private readonly crosses: boolean;

  static suits({ blocks, stride }: Records, rows: DofLayout, columns: DofLayout): boolean {
    const inCells = (layout: DofLayout): boolean =>
      layout.parts.every((part) => layout.nodesOf(part).every(({ stratum }) => stratum.kind === "cell"));
    const rowOf = (block: Block): number => rows.parts.indexOf(block.row.part as Part);
    let next = 0;
    const packed = blocks.every((block, index) => {
      const follows = block.offset === next && block.rowStride === sizeOf(block.column);
      next += sizeOf(block.row) * sizeOf(block.column);
      return follows && (index === 0 || rowOf(blocks[index - 1]) <= rowOf(block));
    });
    return packed && next === stride && inCells(rows) && inCells(columns);
  }

  constructor(
    private readonly records: Records,
    private readonly rows: DofLayout,
    columns: DofLayout,
    stored?: Uint8Array,
  ) {
    const { cellCount } = rows.mesh;
    this.facetsPerCell = facetsPerCellOf(rows.mesh);
    const perCell = (this.rowsPerCell = rows.parts.length);
    for (const { row, column } of records.blocks) {
      if (this.segments.at(-1)?.across !== column.across) this.segments.push({ across: column.across, length: 0 });
      this.segments[this.segments.length - 1].length += sizeOf(row) * sizeOf(column);
    }
    this.crosses = this.segments.some((segment) => segment.across !== OWN_CELL);
    const storedCells = stored ? stored.reduce((sum, flag) => sum + flag, 0) / perCell : cellCount;
    requireMatrixFits(storedCells * total(this.segments.map(({ length }) => length)));

    const blocks = rows.parts.flatMap((part) => {
      const ofRow = records.blocks.filter(({ row }) => row.part === part);
      const shapes = ofRow.flatMap(({ column }) => [
        column.across,
        columns.parts.indexOf(column.part as Part),
        part.size * sizeOf(column),
      ]);
      return [ofRow.length, ...shapes];
    });
    const blockStart = new Int32Array(rows.nodeCount + 1);
    const valueStart = new Uint32Array(rows.nodeCount + 1);
    const blockColumn = new Int32Array(storedCells * records.blocks.length);
    const pattern = {
      rowStart: rows.nodeStarts(),
      columnStart: columns.nodeStarts(),
      blockStart,
      blockColumn,
      valueStart,
    };
    listBlocks(pattern, Int32Array.from(blocks), rows, columns, stored);
    this.pattern = { ...pattern, blockColumn: blockColumn.subarray(0, blockStart[rows.nodeCount]) };
  }

  /** The cells must be consecutive, as those of a share are. */
  store(cells: Int32Array, count: number, { values, valueStart }: Target): void {
    const { facetsPerCell, rowsPerCell, segments, crosses } = this;
    const { workspace, start, stride } = this.records;
    const { across } = this.rows.mesh;
    const first = cells[0];
    let to = valueStart[first * rowsPerCell];
    let from = start;
    const sides = across.subarray(first * facetsPerCell, (first + (crosses ? count : 0)) * facetsPerCell);
    for (let side = sides.indexOf(-1), place = 0; side >= 0; side = sides.indexOf(-1, (place + 1) * facetsPerCell)) {
      place = Math.floor(side / facetsPerCell);
      for (let index = 0, at = start + place * stride; index < segments.length; at += segments[index++].length) {
        const segment = segments[index];
        if (segment.across === OWN_CELL || sides[place * facetsPerCell + segment.across] >= 0) continue;
        copyDoubles(workspace.f64, from, at, values, to);
        to += at - from;
        from = at + segment.length;
      }
    }
    copyDoubles(workspace.f64, from, start + count * stride, values, to);
  }
}
