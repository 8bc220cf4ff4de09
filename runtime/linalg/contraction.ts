import { CONTRACT, CONTRACT_NARROW } from "./simd/binaries.js";
import { NARROW_COLUMNS } from "./simd/sizes.js";
import type { Workspace } from "./simd/workspace.js";

type Routine = (
  jobs: number,
  jobsEnd: number,
  inputBase: number,
  outputBase: number,
  gather: number,
  rows: number,
  table: number,
  columns: number,
  packed: number,
) => void;

const GROUP = 4;

type SortRoutine = (...args: number[]) => void;

/**
 * Which records of a batch to contract, as pairs of an input offset and an output offset: in one list, or sorted into
 * several, each with a table of its own.
 */
export class Jobs {
  /** How many jobs each list has. */
  readonly counts: Int32Array;
  private readonly pairs: number;
  private readonly listBytes: number;
  private readonly sort: SortRoutine;

  /** The routine works on four jobs at once, and sends what the last group lacks to the output record `spare`. */
  constructor(
    workspace: Workspace,
    lists: number,
    private readonly spare: number,
    private readonly inputStride: number,
    private readonly outputStride: number,
  ) {
    this.sort = workspace.routines<{ sortJobs: SortRoutine }>(CONTRACT).sortJobs;
    this.counts = workspace.integers(lists);
    this.listBytes = 8 * (spare + GROUP);
    this.pairs = 8 * workspace.reserve(lists * (spare + GROUP));
  }

  /** Both arrays are in the workspace. Record r goes to the list `keys[first + r * step]`; with no keys, to list 0. */
  fill(records: Int32Array, count: number, keys?: Int32Array, first = 0, step = 0): void {
    const { counts, pairs, listBytes, inputStride, outputStride, spare } = this;
    const keysAt = keys ? keys.byteOffset + 4 * first : 0;
    this.sort(
      records.byteOffset,
      count,
      keysAt,
      4 * step,
      counts.byteOffset,
      counts.length,
      pairs,
      listBytes,
      inputStride,
      outputStride,
      spare,
    );
  }

  addressOf(list: number): number {
    return this.pairs + list * this.listBytes;
  }
}

function copyColumns(
  table: Float64Array,
  columns: number,
  first: number,
  width: number,
  target: Float64Array,
  at: number,
): void {
  for (let row = first; row < table.length; row += columns) {
    for (let column = 0; column < width; column++) target[at++] = table[row + column];
  }
}

/** For each job, output[j] = Σ input[gather[k]] table[k][j]: a dense product, in WebAssembly SIMD. */
export class Contraction {
  private readonly routines: { contract: Routine; contractAdd: Routine };
  private readonly table: number;
  private readonly gather: number;
  private readonly packed: number;
  private readonly rows: number;

  constructor(
    workspace: Workspace,
    gather: readonly number[],
    table: Float64Array,
    private readonly columns: number,
  ) {
    const isNarrow = columns <= NARROW_COLUMNS;
    const routines = workspace.routines<Record<string, Routine>>(isNarrow ? CONTRACT_NARROW : CONTRACT);
    const suffix = isNarrow ? columns : "";
    this.routines = { contract: routines[`contract${suffix}`], contractAdd: routines[`contractAdd${suffix}`] };
    this.rows = gather.length;
    this.gather = workspace.reserve(Math.ceil(this.rows / 2));
    this.packed = workspace.reserve(isNarrow ? 0 : 2 * GROUP * this.rows);
    // An odd last column may be read with the entry after it.
    this.table = workspace.reserve(table.length + 1);
    const { f64, i32 } = workspace;
    gather.forEach((offset, row) => (i32[2 * this.gather + row] = 8 * offset));
    f64[this.table + table.length] = 0;
    if (isNarrow) {
      f64.set(table, this.table);
      return;
    }
    // Stored tile by tile, in the order in which the routine reads it.
    for (let first = 0, width = 4; first < columns; first += width) {
      while (first + width > columns) width /= 2;
      copyColumns(table, columns, first, width, f64, this.table + first * this.rows);
    }
  }

  run(jobs: Jobs, list: number, input: number, output: number, accumulate: boolean): void {
    const routine = accumulate ? this.routines.contractAdd : this.routines.contract;
    const start = jobs.addressOf(list);
    const end = start + 8 * jobs.counts[list];
    if (end > start)
      routine(start, end, input, output, 8 * this.gather, this.rows, 8 * this.table, this.columns, 8 * this.packed);
  }
}

export function allFinite(workspace: Workspace, start: number, count: number): boolean {
  return (
    workspace
      .routines<{ poison(start: number, end: number): number }>(CONTRACT)
      .poison(8 * start, 8 * (start + count)) === 0
  );
}
