import { cached } from "../cache.js";
import { requireMemory } from "../memory.js";
import { facetsPerCellOf } from "../mesh/entities.js";
import { OWN_CELL, type Records } from "./blocks.js";
import type { Part } from "./discrete-field.js";
import type { DofLayout, LocalNode } from "./dof-layout.js";
import { requireMatrixFits, type Pattern, type Placement, type Target } from "./placement.js";

/** The piece of a record that one row node and one column node share. */
interface Link {
  readonly column: LocalNode;
  readonly across: number;
  readonly offset: number;
  readonly rowStride: number;
}

interface LocalRow {
  readonly node: LocalNode;
  readonly links: readonly Link[];
  /** How many links the rows before it have. */
  readonly firstLink: number;
}

type Walk = (
  blockStart: Int32Array,
  valueStart: Uint32Array,
  blockColumn?: Int32Array,
  positions?: Uint16Array | Uint32Array,
) => { blocks: number; entries: number; longestRow: number };

/** For each row node, the cells that have it, each as cell * rows + the node's place among the cell's rows. */
function incidences(layout: DofLayout, rows: readonly LocalRow[]): { start: Uint32Array; entries: Uint32Array } {
  const { cellCount } = layout.mesh;
  const start = new Uint32Array(layout.nodeCount + 2);
  for (const { node } of rows) for (let cell = 0; cell < cellCount; cell++) start[node.nodeIn(cell) + 2]++;
  for (let node = 2; node < start.length; node++) start[node] += start[node - 1];
  const entries = new Uint32Array(cellCount * rows.length);
  for (let cell = 0, entry = 0; cell < cellCount; cell++) {
    for (let row = 0; row < rows.length; row++) entries[start[rows[row].node.nodeIn(cell) + 1]++] = entry++;
  }
  return { start, entries };
}

/** The placement for unknowns that cells share: each link's position in its row is found once, for every cell. */
export class Scatter implements Placement {
  readonly adds = true;
  readonly pattern: Pattern;
  private readonly localRows: LocalRow[] = [];
  private readonly linksPerCell: number = 0;
  /** Counted from the start of the row node, so that 16 bits nearly always suffice. */
  private readonly positions: Uint16Array | Uint32Array;
  /** Four numbers for each link: its facet, offset, row stride and width. */
  private readonly shapes: Int32Array;

  constructor(
    private readonly records: Records,
    private readonly rows: DofLayout,
    columns: DofLayout,
    stored?: Uint8Array,
  ) {
    const links = new Map<LocalNode, Link[]>();
    for (const { row, column, offset, rowStride } of records.blocks) {
      for (const node of rows.nodesOf(row.part as Part)) {
        for (const other of columns.nodesOf(column.part as Part)) {
          const link = {
            column: other,
            across: column.across,
            offset: offset + node.offsetInPart * rowStride + other.offsetInPart,
            rowStride,
          };
          cached(links, node, () => []).push(link);
        }
      }
    }
    for (const [node, list] of links) {
      this.localRows.push({ node, links: list, firstLink: this.linksPerCell });
      this.linksPerCell += list.length;
    }
    this.shapes = Int32Array.from(
      [...links.values()].flat().flatMap((link) => [link.across, link.offset, link.rowStride, link.column.size]),
    );
    requireMemory(6 * this.linksPerCell * rows.mesh.cellCount, "the sparsity pattern");

    const [rowStart, columnStart] = [rows.nodeStarts(), columns.nodeStarts()];
    const walk = this.rowWalker(columns, stored);
    const blockStart = new Int32Array(rows.nodeCount + 1);
    const valueStart = new Uint32Array(rows.nodeCount + 1);
    const { blocks, entries, longestRow } = walk(blockStart, valueStart);
    requireMatrixFits(entries);
    const blockColumn = new Int32Array(blocks);
    this.positions = new (longestRow > 2 ** 16 ? Uint32Array : Uint16Array)(this.linksPerCell * rows.mesh.cellCount);
    walk(blockStart, valueStart, blockColumn, this.positions);
    this.pattern = { rowStart, columnStart, blockStart, blockColumn, valueStart };
  }

  store(cells: Int32Array, count: number, { values, valueStart }: Target, owned?: Uint8Array): void {
    const { localRows, linksPerCell, positions, shapes } = this;
    const { f64 } = this.records.workspace;
    const { start, stride } = this.records;
    const { across } = this.rows.mesh;
    const facetsPerCell = facetsPerCellOf(this.rows.mesh);
    for (let place = 0; place < count; place++) {
      const cell = cells[place];
      const record = start + place * stride;
      for (let row = 0; row < localRows.length; row++) {
        const { node, links, firstLink } = localRows[row];
        const global = node.nodeIn(cell);
        if (owned && !owned[global]) continue;
        const rowValues = valueStart[global];
        for (let link = firstLink; link < firstLink + links.length; link++) {
          const facet = shapes[4 * link];
          if (facet !== OWN_CELL && across[cell * facetsPerCell + facet] < 0) continue;
          const width = shapes[4 * link + 3];
          let to = rowValues + positions[cell * linksPerCell + link];
          for (
            let line = 0, from = record + shapes[4 * link + 1];
            line < node.size;
            line++, from += shapes[4 * link + 2]
          ) {
            for (let entry = 0; entry < width; entry++) values[to++] += f64[from + entry];
          }
        }
      }
    }
  }

  /** A walk over every row's distinct columns: once to count them, and once more to record them. */
  private rowWalker(columns: DofLayout, stored?: Uint8Array): Walk {
    const { localRows, linksPerCell, rows } = this;
    const { across } = rows.mesh;
    const facetsPerCell = facetsPerCellOf(rows.mesh);
    const { start, entries: incident } = incidences(rows, localRows);
    const lastRow = new Int32Array(columns.nodeCount);
    const positionOf = new Uint32Array(columns.nodeCount);
    return (blockStart, valueStart, blockColumn, positions) => {
      const census = { blocks: 0, entries: 0, longestRow: 0 };
      lastRow.fill(-1);
      for (let row = 0; row < rows.nodeCount; row++) {
        let length = 0;
        for (let index = start[row]; index < start[row + 1] && (!stored || stored[row]); index++) {
          const cell = Math.floor(incident[index] / localRows.length);
          const { node, links, firstLink } = localRows[incident[index] - cell * localRows.length];
          for (let link = 0; link < links.length; link++) {
            const facet = links[link].across;
            const side = facet === OWN_CELL ? cell * facetsPerCell : across[cell * facetsPerCell + facet];
            if (side < 0) continue;
            const column = links[link].column.nodeIn((side / facetsPerCell) | 0);
            if (lastRow[column] !== row) {
              lastRow[column] = row;
              positionOf[column] = length;
              length += node.size * links[link].column.size;
              if (blockColumn) blockColumn[census.blocks] = column;
              census.blocks++;
            }
            if (positions) positions[cell * linksPerCell + firstLink + link] = positionOf[column];
          }
        }
        blockStart[row + 1] = census.blocks;
        valueStart[row + 1] = census.entries += length;
        census.longestRow = Math.max(census.longestRow, length);
      }
      return census;
    };
  }
}
