import { copyDoubles } from "../linalg/simd/workspace.js";
import { total } from "../range.js";
import { OWN_CELL, sizeOf, type Block, type Records } from "./blocks.js";
import type { Part } from "./discrete-field.js";
import type { DofLayout } from "./dof-layout.js";
import { requireMatrixFits, type Pattern, type Placement, type Target } from "./placement.js";

/** V8 optimises a function that is called again and again sooner than one long loop. */
const CELLS_AT_ONCE = 256;

/** `shapes` has, for each row of a cell, its number of blocks and then each block's facet, column and size. */
function listBlocks(
  { blockStart, blockColumn, valueStart }: Pattern,
  shapes: Int32Array,
  across: Int32Array,
  facets: number,
  rowsPerCell: number,
  columnsPerCell: number,
  first: number,
  end: number,
  stored?: Uint8Array,
): void {
  let node = first * rowsPerCell;
  let blocks = blockStart[node];
  let entries = valueStart[node];
  for (let cell = first; cell < end; cell++) {
    for (let at = 0; at < shapes.length;) {
      const kept = !stored || stored[node] === 1;
      for (let left = shapes[at++]; left > 0; left--, at += 3) {
        const side = shapes[at] === OWN_CELL ? cell * facets : across[cell * facets + shapes[at]];
        if (side < 0 || !kept) continue;
        blockColumn[blocks++] = ((side / facets) | 0) * columnsPerCell + shapes[at + 1];
        entries += shapes[at + 2];
      }
      blockStart[++node] = blocks;
      valueStart[node] = entries;
    }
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
    const { across, cellCount } = rows.mesh;
    const facets = (this.facetsPerCell = across.length / cellCount);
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
    const shapes = Int32Array.from(blocks);
    for (let first = 0; first < cellCount; first += CELLS_AT_ONCE) {
      listBlocks(
        pattern,
        shapes,
        across,
        facets,
        perCell,
        columns.parts.length,
        first,
        Math.min(cellCount, first + CELLS_AT_ONCE),
        stored,
      );
    }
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
    for (let place = 0; crosses && place < count; place++) {
      const cell = first + place;
      if (valueStart[(cell + 1) * rowsPerCell] - valueStart[cell * rowsPerCell] === stride) continue;
      for (let index = 0, at = start + place * stride; index < segments.length; at += segments[index++].length) {
        const segment = segments[index];
        if (segment.across === OWN_CELL || across[cell * facetsPerCell + segment.across] >= 0) continue;
        copyDoubles(workspace.f64, from, at, values, to);
        to += at - from;
        from = at + segment.length;
      }
    }
    copyDoubles(workspace.f64, from, start + count * stride, values, to);
  }
}
