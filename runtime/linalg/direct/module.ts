/** Calls the ordering and the elimination, which are built from `wasm/`. */
import type { ColumnIndex, Points } from "../block-index.js";
import { rowCount, type BlockMatrix } from "../block-matrix.js";
import type { Scaling } from "../scaling.js";
import { DIRECT } from "../simd/binaries.js";
import { copyDoubles, moduleOf, Workspace } from "../simd/workspace.js";
import { Factors } from "./factors.js";
import { requireRoomForFactors } from "./forecast.js";
import { storageNeeded, triangle, type Plan } from "./plan.js";

/** Addresses are in bytes. `wasm/index.ts` describes the arguments. */
interface Routines {
  plan(top: number, pattern: number, dim: number, points: number): number;
  eliminate(...args: number[]): number;
}

/** The module keeps its own data in its first page. */
const OWN_DOUBLES = 8192;
/** Small factorisations share a memory. A large one gives its own back. */
const KEPT_DOUBLES = 2 ** 22;

class Solver {
  readonly workspace = new Workspace();
  readonly routines: Routines;
  /** What the running elimination reads and writes. */
  task?: { readonly values: Float64Array; readonly factors: Factors };

  constructor() {
    const { workspace } = this;
    const task = (): NonNullable<Solver["task"]> => this.task as NonNullable<Solver["task"]>;
    this.routines = workspace.instantiate(moduleOf(DIRECT), {
      growTo: (bytes: number) => workspace.growTo(bytes / 8),
      fetchValues: (first: number, count: number, target: number) =>
        copyDoubles(task().values, first >>> 0, (first >>> 0) + count, workspace.f64, target >>> 3),
      appendPanel: (upper: number, unknowns: number, rows: number, width: number, entries: number) => {
        const values = this.doublesAt(entries, rows * width - triangle(width));
        task().factors[upper ? "upper" : "lower"].append(this.integersAt(unknowns, rows), width, values);
      },
    });
  }

  integersAt(address: number, count: number): Int32Array {
    return this.workspace.i32.subarray(address >>> 2, (address >>> 2) + count);
  }

  doublesAt(address: number, count: number): Float64Array {
    return this.workspace.f64.subarray(address >>> 3, (address >>> 3) + count);
  }

  /** Forgets all else, and returns the address of a `Pattern`. */
  load({ rowStart, blockStart, blockColumn, valueStart }: BlockMatrix, { start, row, offset }: ColumnIndex): number {
    const { workspace } = this;
    workspace.top = OWN_DOUBLES;
    const arrays = [rowStart, blockStart, blockColumn, valueStart, start, row, offset];
    return workspace.copyIn(Uint32Array.of(rowStart.length - 1, ...arrays.map((array) => workspace.copyIn(array))));
  }
}

let kept: Solver | undefined;

function withSolver<Result>(work: (solver: Solver) => Result): Result {
  const solver = (kept ??= new Solver());
  try {
    return work(solver);
  } finally {
    solver.task = undefined;
    if (solver.workspace.f64.length > KEPT_DOUBLES) kept = undefined;
  }
}

export function planElimination(matrix: BlockMatrix, columns: ColumnIndex, points?: Points): Plan {
  return withSolver((solver) => {
    const { workspace, routines } = solver;
    const pattern = solver.load(matrix, columns);
    const coordinates = points ? workspace.copyIn(points.coordinates) : 0;
    const [fronts, length] = solver.integersAt(
      routines.plan(8 * workspace.top, pattern, points?.dim ?? 0, coordinates),
      2,
    );
    return solver.integersAt(fronts, length).slice();
  });
}

/** The factors of the scaled matrix, or nothing if some column is left with no pivot at all. */
export function factoriseNumerically(
  matrix: BlockMatrix,
  columns: ColumnIndex,
  { symmetric, ...scales }: Scaling,
  plan: Plan,
): Factors | undefined {
  const { factors: entries, work } = storageNeeded(plan, symmetric);
  requireRoomForFactors(rowCount(matrix), entries + work);
  const factors = new Factors(rowCount(matrix), symmetric, entries);
  return withSolver((solver) => {
    const { workspace, routines } = solver;
    const pattern = solver.load(matrix, columns);
    const [fronts, rowScales, columnScales] = [plan, scales.rows, scales.columns].map((array) =>
      workspace.copyIn(array),
    );
    solver.task = { values: matrix.values, factors };
    const found = routines.eliminate(
      8 * workspace.top,
      pattern,
      fronts,
      plan.length,
      rowScales,
      columnScales,
      Number(symmetric),
    );
    if (found === 0) return undefined;
    const [count, negatives, rows, unknowns, values] = solver.integersAt(found, 5);
    factors.negatives = negatives;
    factors.inverses = {
      rows: solver.integersAt(rows, count).slice(),
      columns: solver.integersAt(unknowns, count).slice(),
      values: solver.doublesAt(values, count).slice(),
    };
    return factors;
  });
}
