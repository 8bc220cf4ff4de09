import {
  BlockCollector,
  clearRecords,
  NO_ARGUMENT,
  OWN_CELL,
  sizeOf,
  type Block,
  type End,
  type Records,
} from "../assembly/blocks.js";
import { CellRows } from "../assembly/cell-rows.js";
import type { Context } from "../assembly/context.js";
import { DensePanel } from "../assembly/dense-panel.js";
import { DofLayout } from "../assembly/dof-layout.js";
import { BatchGeometry, countFrom, forEachBatch } from "../assembly/geometry.js";
import type { Placement } from "../assembly/placement.js";
import { Scatter } from "../assembly/scatter.js";
import { VectorPlacement } from "../assembly/vector-placement.js";
import type { BlockMatrix } from "../linalg/block-matrix.js";
import { Workspace } from "../linalg/simd/workspace.js";
import { range } from "../range.js";
import type { Form } from "../scheme.js";
import type { ElementKernels, HandWrittenForms } from "./interface.js";
import { setupFor } from "./setup.js";
import { CellView, FacetView } from "./views.js";

const BATCH = 128;

/** Where each entry of a block lies in its record, by rows. */
function entriesOf({ row, column, offset, rowStride }: Block): number[] {
  return range(sizeOf(row)).flatMap((line) => range(sizeOf(column)).map((entry) => offset + line * rowStride + entry));
}

/**
 * Assembles hand-written kernels the classical way: each cell and each facet once, added into records for the whole
 * mesh. For discontinuous fields those records are the matrix, so `run` has no more to do.
 */
export class HandAssembly {
  readonly kernels: ElementKernels;
  private readonly rows: DofLayout;
  private readonly records: Records;
  private readonly geometry: BatchGeometry;
  private readonly placement?: Placement;
  private readonly values: Float64Array;
  private readonly size: { rows: number; columns: number };
  /** Where each entry of a local matrix lies in a record: within the cell, then across each facet. */
  private readonly places: Int32Array[];

  constructor(
    private readonly context: Context,
    { tests, trials }: Form,
    make: HandWrittenForms[string],
    quadratureDegree: number,
  ) {
    const { mesh } = context;
    const [rows, columns] = [tests, trials].map(
      (names) =>
        new DofLayout(
          mesh,
          names.map((name) => context.field(name)),
        ),
    );
    const setup = setupFor(context, rows.parts, columns.parts, quadratureDegree);
    [this.rows, this.size, this.kernels] = [rows, setup, make(setup)];
    const workspace = new Workspace();
    this.geometry = new BatchGeometry(mesh, workspace, BATCH, [
      {
        domain: "interiorFacets",
        reads: ["diameter", "facetDiameter", ...(this.kernels.interiorFacet ? ["neighbour" as const] : [])],
      },
    ]);
    const endsOf = ({ parts }: DofLayout, across: number): End[] =>
      parts.length > 0 ? parts.map((part) => ({ part, across })) : [NO_ARGUMENT];
    const collector = new BlockCollector();
    const reaches = [OWN_CELL, ...range(this.kernels.interiorFacet && trials.length > 0 ? setup.facetsPerCell : 0)];
    const blocks = reaches.map((across) =>
      endsOf(rows, OWN_CELL).flatMap((row) => endsOf(columns, across).map((column) => collector.at(row, column))),
    );
    this.records = collector.allocate(workspace, mesh.cellCount);
    this.places = reaches.map((across, index) => {
      const panel = new DensePanel(0, endsOf(rows, OWN_CELL), endsOf(columns, across));
      const places = new Int32Array(panel.rows * panel.columns);
      for (const block of blocks[index])
        entriesOf(panel.block(block.row, block.column)).forEach((entry, at) => (places[entry] = block.offset + at));
      return places;
    });
    if (trials.length > 0)
      this.placement = new (CellRows.suits(this.records, rows, columns) ? CellRows : Scatter)(
        this.records,
        rows,
        columns,
      );
    this.values = new Float64Array(this.placement?.pattern.valueStart[rows.nodeCount] ?? rows.size);
  }

  run(kernels = this.kernels): void {
    const { context, geometry } = this;
    const { rows, columns } = this.size;
    const [cell, other] = [new CellView(geometry), new CellView(geometry)];
    const facets = range(geometry.facetsPerCell).map((local) => new FacetView(context, geometry, local));
    const [single, double] = [
      new Float64Array(rows * columns),
      new Float64Array(2 * rows * columns * (this.placement ? 2 : 1)),
    ];
    clearRecords(this.records, context.mesh.cellCount);
    forEachBatch(context.mesh, BATCH, (cells, count) => {
      geometry.load(cells, count);
      for (let place = 0; place < count; place++) {
        cell.show(place);
        for (let local = 0; local < facets.length; local++) facets[local].show(place);
        single.fill(0);
        kernels.cell?.(single, cell, facets);
        for (let local = 0; local < facets.length; local++) {
          const facet = facets[local];
          kernels.cellBoundary?.(single, cell, facet);
          if (facet.localAcross < 0) kernels.boundaryFacet?.(single, cell, facet);
          const across = geometry.neighbour[place * facets.length + local];
          if (!kernels.interiorFacet || across < 0 || geometry.meshCell[across] < cell.index) continue;
          other.show(across);
          kernels.interiorFacet(double.fill(0), cell, other, facet);
          this.addFacet(double, cell.index, other.index, facet);
        }
        this.add(cell.index, OWN_CELL, single, 0, columns);
      }
    });
    if (!this.placement || this.placement.adds) this.place();
  }

  /** What the last `run` assembled. */
  result(): BlockMatrix | Float64Array {
    this.place();
    return this.placement ? { ...this.placement.pattern, values: this.values.slice() } : this.values.slice();
  }

  private addFacet(local: Float64Array, plus: number, minus: number, facet: FacetView): void {
    const { rows, columns } = this.size;
    const stride = this.placement ? 2 * columns : 1;
    this.add(plus, OWN_CELL, local, 0, stride);
    this.add(minus, OWN_CELL, local, rows * stride + stride - columns, stride);
    if (!this.placement) return;
    this.add(plus, facet.local, local, columns, stride);
    this.add(minus, facet.localAcross, local, rows * stride, stride);
  }

  private add(cell: number, across: number, local: Float64Array, first: number, stride: number): void {
    const { rows, columns } = this.size;
    const { workspace, start, stride: recordSize } = this.records;
    const { f64 } = workspace;
    const places = this.places[across + 1];
    const record = start + cell * recordSize;
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++)
        f64[record + places[row * columns + column]] += local[first + row * stride + column];
    }
  }

  private place(): void {
    const { placement, values } = this;
    const cells = countFrom(0, new Int32Array(this.context.mesh.cellCount));
    values.fill(0);
    if (placement) placement.store(cells, cells.length, { values, valueStart: placement.pattern.valueStart });
    else new VectorPlacement(this.records, this.rows).store(cells, cells.length, values);
  }
}
