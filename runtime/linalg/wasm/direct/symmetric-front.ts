import { FrontalMatrix, THRESHOLD } from "./frontal-matrix";
import { Doubles } from "../memory";
import { copyGroups, exchange, GROUP, largerLane, largest, pair, setPair } from "./panel";

/**
 * `most` is the largest other entry in the pivot's column. The entries start at no more than 1, so a pivot that
 * subtracts less than that from any of them is stable too. Every pivot of a definite matrix is of that kind.
 */
function isStable(pivot: f64, most: f64): bool {
  return pivot != 0 && abs(pivot) >= most * min(THRESHOLD, most);
}

/** L D L' with pivots of order one and two, chosen by the threshold test of Duff and Reid. */
export class SymmetricFront extends FrontalMatrix {
  protected tryPivots(candidate: i32): i32 {
    const done = this.done;
    if (candidate == done && done % GROUP == 0 && done + 1 < this.summed) {
      const taken = this.tryGroup();
      if (taken > 0) return taken;
    }
    const column = this.work;
    const pivot = this.fetch(candidate, column);
    if (!isStable(pivot, largest(column, done, this.size))) return this.tryPair(candidate, pivot);
    this.interchange(done, candidate);
    this.right.setColumn(this.width, column, 1, done, this.size);
    this.left.setColumn(this.width, column, 1 / pivot, done, this.size);
    this.accept(done, pivot);
    return 1;
  }

  protected store(first: i32): void {
    this.storePanel(this.left, first);
  }

  private accept(row: i32, pivot: f64): void {
    this.inverses.add(this.rows[row], this.rows[row], 1 / pivot);
    if (pivot < 0) this.inverses.negatives++;
  }

  /** Takes the next group of columns as they stand, up to the first that is not stable. This is where a definite matrix goes. */
  private tryGroup(): i32 {
    const done = this.done;
    const size = this.size;
    const stride = this.stride;
    const count = min(min(GROUP, this.room), this.summed - done);
    for (let t = 0; t < GROUP; t++)
      copyGroups(this.work.from(t * stride + done), this.column(done + t).from(done), size - done);
    if (this.width > 0) this.left.subtractStrip(this.work, stride, this.right.row(done), this.width, done, size);
    for (let t = 0; t < count; t++) {
      const column = this.work.from(t * stride);
      const pivot = column[done + t];
      // So that the whole groups of the sweep see only the entries below the diagonal.
      column.from(done).fill(0, t + 1);
      column.from(size).fill(0, GROUP - 1);
      if (!isStable(pivot, this.sweep(t, pivot))) return t;
      this.accept(done + t, pivot);
    }
    return count;
  }

  /** Writes column t of `work` to the panels and subtracts it from the columns after it. Returns its largest magnitude. */
  private sweep(t: i32, pivot: f64): f64 {
    const done = this.done;
    const size = this.size;
    const column = this.work.from(t * this.stride);
    const inverse = f64x2.splat(1 / pivot);
    const step = this.left.groupStride;
    let most = f64x2.splat(0);
    let left = this.left.row(done).from(GROUP * (this.width + t));
    let right = this.right.row(done).from(GROUP * (this.width + t));
    for (let row = done; row < size; row += GROUP, left = left.from(step), right = right.from(step)) {
      const top = pair(column, row);
      const bottom = pair(column, row + 2);
      most = f64x2.pmax(most, f64x2.pmax(f64x2.abs(top), f64x2.abs(bottom)));
      setPair(right, 0, top);
      setPair(right, 2, bottom);
      setPair(left, 0, f64x2.mul(inverse, top));
      setPair(left, 2, f64x2.mul(inverse, bottom));
    }
    for (let later = t + 1; later < GROUP && done + later < this.summed; later++) {
      const target = this.work.from(later * this.stride);
      const factor = f64x2.mul(inverse, f64x2.splat(column[done + later]));
      for (let row = done; row < size; row += GROUP) {
        setPair(target, row, f64x2.sub(pair(target, row), f64x2.mul(factor, pair(column, row))));
        setPair(target, row + 2, f64x2.sub(pair(target, row + 2), f64x2.mul(factor, pair(column, row + 2))));
      }
    }
    return largerLane(most);
  }

  /** Tries the block [[a, b], [b, c]] of the candidate, whose column is fetched, and its strongest summed partner. */
  private tryPair(candidate: i32, a: f64): i32 {
    const done = this.done;
    const size = this.size;
    const first = this.work;
    const second = first.from(this.stride);
    const partner = this.largestSummed(first);
    const b = first[partner];
    if (b == 0) return 0;
    const c = this.fetch(partner, second);
    first[partner] = 0;
    second[candidate] = 0;
    const firstMost = largest(first, done, size);
    const secondMost = largest(second, done, size);
    const determinant = a * c - b * b;
    const growth = max(abs(c) * firstMost + abs(b) * secondMost, abs(b) * firstMost + abs(a) * secondMost);
    // A determinant that is the result of cancellation would make the inverse below inaccurate.
    if (!(abs(determinant) > max(THRESHOLD * growth, 0.5 * b * b))) return 0;

    this.interchange(done, candidate);
    this.interchange(done + 1, partner == done ? candidate : partner);
    const p = c / determinant;
    const q = -b / determinant;
    const r = a / determinant;
    const at = GROUP * this.width;
    for (let i = done; i < size; i++) {
      this.left.row(i)[at] = p * first[i] + q * second[i];
      this.left.row(i)[at + GROUP] = q * first[i] + r * second[i];
    }
    this.right.setColumn(this.width, first, 1, done, size);
    this.right.setColumn(this.width + 1, second, 1, done, size);
    const rows = this.rows.from(done);
    this.inverses.add(rows[0], rows[0], p);
    this.inverses.add(rows[0], rows[1], q);
    this.inverses.add(rows[1], rows[0], q);
    this.inverses.add(rows[1], rows[1], r);
    this.inverses.negatives += determinant < 0 ? 1 : a < 0 ? 2 : 0;
    return 2;
  }

  /** Writes an up-to-date column to `target` with a zero for its diagonal entry, which is returned. */
  private fetch(column: i32, target: Doubles): f64 {
    for (let i = this.done; i < column; i++) target[i] = this.column(i)[column];
    copyGroups(target.from(column), this.column(column).from(column), this.size - column);
    this.catchUp(target, this.left, this.right, column);
    const diagonal = target[column];
    target[column] = 0;
    return diagonal;
  }

  /** Exchanges rows and columns i <= j, in the fetched columns too. Those before i are no longer needed. */
  private interchange(i: i32, j: i32): void {
    if (i == j) return;
    const columnI = this.column(i);
    const columnJ = this.column(j);
    exchange(columnI.from(i), 0, columnJ.from(j), 0, 1);
    exchange(columnI.from(i + 1), 1, this.column(i + 1).from(j), this.stride, j - i - 1);
    exchange(columnI.from(j + 1), 1, columnJ.from(j + 1), 1, this.size - j - 1);
    exchange(this.work.from(i), this.stride, this.work.from(j), this.stride, 2);
    this.left.exchangeRows(i, j, this.width);
    this.right.exchangeRows(i, j, this.width);
    this.rows.exchange(i, j);
  }
}
