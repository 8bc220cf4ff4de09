/** The way into the loops that are built from `wasm/`, where their arguments are described. Addresses are in bytes. */
import type { ColumnIndex } from "./block-index.js";
import type { BlockMatrix } from "./block-matrix.js";
import { SPARSE } from "./simd/binaries.js";
import { copyDoubles, moduleOf, Workspace } from "./simd/workspace.js";

type Name = "begin" | "diagonal" | "eliminate" | "listCellRows" | "plan" | "rowProducts" | "symmetrise";

/** The module keeps its own data in its first page. */
const OWN_DOUBLES = 8192;
const NO_VALUES = new Float64Array(0);

export class SparseModule {
  readonly workspace = new Workspace();
  /** Takes the panels of an elimination. */
  appendPanel?: (upper: number, unknowns: number, rows: number, width: number, entries: number) => void;
  private readonly routines: Record<Name, (...args: number[]) => number>;
  private values: Float64Array = NO_VALUES;

  constructor() {
    const { workspace } = this;
    this.routines = workspace.instantiate(moduleOf(SPARSE), {
      growTo: (bytes: number) => workspace.growTo(bytes / 8),
      fetchValues: (first: number, count: number, target: number) =>
        copyDoubles(this.values, first >>> 0, (first >>> 0) + count, workspace.f64, target >>> 3),
      appendPanel: (upper: number, unknowns: number, rows: number, width: number, entries: number) =>
        this.appendPanel?.(upper, unknowns, rows, width, entries),
    });
    this.reset();
  }

  call(name: Name, ...args: number[]): number {
    this.routines.begin(8 * this.workspace.top);
    return this.routines[name](...args);
  }

  /** Returns the address of a `Pattern`. */
  load(matrix: BlockMatrix, columns?: ColumnIndex): number {
    const { workspace } = this;
    const { rowStart, columnStart, blockStart, blockColumn, valueStart, values } = matrix;
    const arrays = [
      rowStart,
      columnStart,
      blockStart,
      blockColumn,
      valueStart,
      columns?.start,
      columns?.row,
      columns?.offset,
    ];
    this.values = values;
    return workspace.copyIn(
      Uint32Array.of(rowStart.length - 1, ...arrays.map((array) => (array ? workspace.copyIn(array) : 0))),
    );
  }

  integersAt(address: number, count: number): Int32Array {
    return this.workspace.i32.subarray(address >>> 2, (address >>> 2) + count);
  }

  doublesAt(address: number, count: number): Float64Array {
    return this.workspace.f64.subarray(address >>> 3, (address >>> 3) + count);
  }

  reset(): void {
    this.workspace.top = OWN_DOUBLES;
    this.values = NO_VALUES;
    this.appendPanel = undefined;
  }
}

/** Weak, so that the memory serves all the calls of one solve, and is given back once the program is idle. */
let kept: WeakRef<SparseModule> | undefined;

export function withSparseModule<Result>(work: (module: SparseModule) => Result): Result {
  const module = kept?.deref() ?? new SparseModule();
  kept = new WeakRef(module);
  try {
    return work(module);
  } finally {
    module.reset();
  }
}
