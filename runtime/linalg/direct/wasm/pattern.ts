import { Ints, Vector } from "./memory";

/** The arrays of a square `BlockMatrix` and of its `ColumnIndex`. The host writes the fields in this order. */
@unmanaged
export class Pattern {
  readonly nodes: i32 = 0;
  readonly rowStart!: Ints;
  readonly blockStart!: Ints;
  readonly blockColumn!: Ints;
  readonly valueStart!: Vector<u32>;
  readonly columnBlockStart!: Ints;
  readonly columnBlockRow!: Ints;
  readonly columnBlockOffset!: Vector<u32>;

  @inline
  sizeOf(node: i32): i32 {
    return this.rowStart[node + 1] - this.rowStart[node];
  }
}
