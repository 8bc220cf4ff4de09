/** Elementary functions on two lanes, to a few units in the last place. Arguments beyond their range are flagged. */
import { cached } from "../../cache.js";
import { atOffset, type Opcode } from "../../linalg/simd/encoding.js";
import type { Dataflow, Pair, Step } from "../../linalg/simd/dataflow.js";

type Operand = Step | number;

/** Adding this rounds a number to an integer, which is then in the low bits. */
const ROUNDER = 1.5 * 2 ** 52;
const [TURN_STEPS, DOUBLING_STEPS] = [1024, 2048];
/** Each in two parts, the first so short that its product with a count of steps is exact. */
const HALF_PI = [1.5707963267341256, 6.077100506506192e-11];
const LN2 = [0.6931471806019545, -4.2009150726810846e-11];
/** Powers of two are tabulated this much too large, so that results underflow gradually. */
const HEADROOM = 2 ** 64;
const [LARGEST_ANGLE, LEAST_EXPONENT, LARGEST_EXPONENT] = [6400, -746, 660];

/** Where the tables start within a frame, in bytes. */
const [CIRCLE, POWERS] = [0, 16 * TURN_STEPS];
export const TABLE_BYTES = POWERS + 8 * DOUBLING_STEPS;

let tables: Float64Array | undefined;

export function functionTables(): Float64Array {
  if (tables) return tables;
  tables = new Float64Array(TABLE_BYTES / 8);
  const quarter = TURN_STEPS / 4;
  // Each sine comes from the first eighth of the circle, so the symmetries, the zeros and the ones are exact.
  for (let step = 0; step <= quarter; step++) {
    const angle = (Math.min(step, quarter - step) * Math.PI) / (2 * quarter);
    const sine = 2 * step <= quarter ? Math.sin(angle) : Math.cos(angle);
    for (let image = 0; image < 4; image++) {
      const at = 2 * quarter * ((image + 1) >> 1) + (image % 2 === 0 ? step : -step);
      tables[2 * (at % TURN_STEPS)] = tables[2 * ((at + 3 * quarter) % TURN_STEPS) + 1] = image < 2 ? sine : -sine;
    }
  }
  const words = new Int32Array(tables.buffer, POWERS);
  for (let step = 0; step < DOUBLING_STEPS; step++) {
    tables[POWERS / 8 + step] = HEADROOM * 2 ** (step / DOUBLING_STEPS);
    // `exp` adds the whole count of steps to the exponent's bits, so the fraction is taken off here.
    words[2 * step + 1] -= (step * 2 ** 20) / DOUBLING_STEPS;
  }
  return tables;
}

const LOW_HALVES = [0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23];
const HIGH_HALVES = LOW_HALVES.map((byte) => byte + 8);

export class Elementary {
  /** By limit, the values that must not pass it for the results to hold. */
  readonly bounds = new Map<number, Set<Step>>();
  usesTables = false;

  constructor(private readonly flow: Dataflow) {}

  /** As the function of `Math` with that name, or nothing if there is none that kernels use. */
  call(name: string, [x, y, ...more]: readonly Step[]): Step | undefined {
    if (!x || more.length > 0) return undefined;
    if (y) {
      if (name === "min" || name === "max") return this.op(`f64x2.${name}`, x, y);
      return name === "pow" || name === "atan2" ? this.flow.callMath(name, [x, y]) : undefined;
    }
    if (name === "abs" || name === "sqrt") return this.op(`f64x2.${name}`, x);
    if (name === "sin" || name === "cos") return this.circular(x)[name];
    if (name === "exp") return this.exp(x);
    return ["log", "tan", "sinh", "cosh", "tanh", "atan", "sign"].includes(name)
      ? this.flow.callMath(name, [x])
      : undefined;
  }

  private bound(value: Step, limit: number): void {
    cached(this.bounds, limit, () => new Set<Step>()).add(value);
  }

  private op(opcode: Opcode, ...operands: Operand[]): Step {
    return this.flow.apply(opcode, ...operands.map((each) => (typeof each === "number" ? this.flow.real(each) : each)));
  }

  private readonly add = (a: Operand, b: Operand): Step => this.op("f64x2.add", a, b);
  private readonly sub = (a: Operand, b: Operand): Step => this.op("f64x2.sub", a, b);
  private readonly mul = (a: Operand, b: Operand): Step => this.op("f64x2.mul", a, b);

  /** x as a whole count of steps, in the low bits of `rounded`, and a rest. */
  private reduce(x: Step, [high, low]: readonly number[], steps: number): { rounded: Step; rest: Step } {
    const { add, sub, mul } = this;
    const rounded = add(mul(x, steps / (high + low)), ROUNDER);
    const count = sub(rounded, ROUNDER);
    const rest = sub(sub(x, mul(count, high / steps)), mul(count, low / steps));
    return { rounded: this.flow.defer(rounded), rest: this.flow.defer(rest) };
  }

  private entriesFor(rounded: Step, entries: number, bytes: number): Pair {
    const { flow } = this;
    this.usesTables = true;
    const inLane = (word: number): Step => {
      const count = flow.step("i32", "i32x4.extract_lane", [word], [rounded]);
      const index = flow.apply("i32.and", count, flow.integer(entries - 1));
      return flow.apply("i32.add", flow.frame, flow.apply("i32.mul", index, flow.integer(bytes)));
    };
    return [inLane(0), inLane(2)];
  }

  private circular(x: Step): { sin: Step; cos: Step } {
    const { flow, add, sub, mul } = this;
    this.bound(this.op("f64x2.abs", x), LARGEST_ANGLE);
    const { rounded, rest } = this.reduce(x, HALF_PI, TURN_STEPS / 4);
    const entries = this.entriesFor(rounded, TURN_STEPS, 16).map((address) =>
      flow.step("v128", "v128.load", atOffset(CIRCLE), [address]),
    );
    const [sine, cosine] = [LOW_HALVES, HIGH_HALVES].map((halves) =>
      flow.step("v128", "i8x16.shuffle", halves, entries),
    );
    const square = mul(rest, rest);
    const sineOfRest = add(rest, mul(mul(rest, square), add(mul(square, 1 / 120), -1 / 6)));
    const cosineLessOne = mul(square, add(mul(square, 1 / 24), -1 / 2));
    return {
      sin: add(sine, add(mul(sine, cosineLessOne), mul(cosine, sineOfRest))),
      cos: add(cosine, sub(mul(cosine, cosineLessOne), mul(sine, sineOfRest))),
    };
  }

  private exp(x: Step): Step {
    const { flow, add, mul } = this;
    this.bound(x, LARGEST_EXPONENT);
    const { rounded, rest } = this.reduce(this.op("f64x2.pmax", x, LEAST_EXPONENT), LN2, DOUBLING_STEPS);
    const entry = flow.gather(this.entriesFor(rounded, DOUBLING_STEPS, 8), POWERS);
    const power = this.op(
      "i64x2.add",
      entry,
      this.op("i64x2.shl", rounded, flow.integer(52 - Math.log2(DOUBLING_STEPS))),
    );
    const growth = add(rest, mul(mul(rest, rest), add(mul(rest, 1 / 6), 1 / 2)));
    return mul(add(power, mul(power, growth)), 1 / HEADROOM);
  }
}
