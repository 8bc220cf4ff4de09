import { cached } from "../../cache.js";
import { atOffset, encodeModule, OPCODES, signed, twice, unsigned } from "./encoding.js";
import type { Bytes, ModuleContents, Opcode, ValueType } from "./encoding.js";

/** The loops of a kernel. A step goes in the outermost one where its operands are known. */
export const [ONCE, PER_CELL, PER_POINT] = [0, 1, 2];

/** One instruction, with the local that holds its result. */
export interface Step {
  readonly local: number;
  readonly level: number;
  /** The longest chain of steps in its own loop that leads to it. */
  readonly depth: number;
  readonly type?: ValueType;
  readonly operands: readonly Step[];
  readonly code: Bytes;
  /** Where an effect leaves its result. */
  readonly target?: Step;
}

export type Pair = readonly [Step, Step];

/** A function that visits two cells at a time, and each of their points. Equal steps are one, and unused ones are dropped. */
export class Dataflow {
  private readonly steps: Step[] = [];
  private readonly known = new Map<string, Step>();
  private readonly effects = new Set<Step>();
  private readonly imports: ModuleContents["imports"][number][] = [];
  /** The two arguments: an address, and the number of cells, which is at least one. */
  readonly frame = this.variable("i32", ONCE);
  readonly cellCount = this.variable("i32", ONCE);
  readonly result = this.variable("i32", PER_CELL);
  private readonly point = this.variable("i32", PER_POINT);
  private readonly first = this.variable("i32", PER_CELL);
  /** The positions of the two cells in their list. An odd one out is taken twice. */
  readonly positions: Pair;

  private pointsAtOnce = 0;
  private pointCount?: Step;

  constructor() {
    this.positions = [this.first, this.later(this.first, 1, this.cellCount)];
  }

  /** The index of one more point to visit in each round of their loop. Past the last, the round's first is taken again. */
  addPoint(pointCount: Step): Step {
    this.pointCount = pointCount;
    return this.pointsAtOnce++ === 0 ? this.point : this.later(this.point, this.pointsAtOnce - 1, pointCount);
  }

  private later(index: Step, distance: number, end: Step): Step {
    const next = this.apply("i32.add", index, this.integer(distance));
    return this.step("i32", "select", [], [next, index, this.apply("i32.lt_u", next, end)]);
  }

  /** Starts at zero. */
  variable(type: ValueType, level: number): Step {
    return this.add({ type, level, operands: [], code: [] });
  }

  step(type: ValueType, opcode: Opcode, immediates: Bytes, operands: readonly Step[]): Step {
    let [key, level] = [`${opcode} ${immediates}`, ONCE];
    for (const operand of operands) {
      key += ` ${operand.local}`;
      level = Math.max(level, operand.level);
    }
    return cached(this.known, key, () => this.add({ type, level, operands, code: OPCODES[opcode].concat(immediates) }));
  }

  /** An instruction with no immediates, whose result has the type of its first operand. */
  apply(opcode: Opcode, ...operands: Step[]): Step {
    return this.step(operands[0].type as ValueType, opcode, [], operands);
  }

  integer(value: number): Step {
    return this.step("i32", "i32.const", signed(value), []);
  }

  real(value: number): Step {
    return this.step("v128", "v128.const", twice(value), []);
  }

  /** A double from each of two addresses. */
  gather([first, second]: Pair, offset: number): Step {
    if (first === second) return this.step("v128", "v128.load64_splat", atOffset(offset), [first]);
    const low = this.step("v128", "v128.load64_zero", atOffset(offset), [first]);
    return this.step("v128", "v128.load64_lane", atOffset(offset).concat(1), [second, low]);
  }

  join([first, second]: Pair): Step {
    return this.step("v128", "f64x2.replace_lane", [1], [this.step("v128", "f64x2.splat", [], [first]), second]);
  }

  /** A function of `Math`, on one lane after the other. */
  callMath(name: string, operands: readonly Step[]): Step {
    if (!this.imports.some((each) => each.name === name)) this.imports.push({ name, arity: operands.length });
    const index = unsigned(this.imports.findIndex((each) => each.name === name));
    const inLane = (lane: number): Step => {
      const scalars = operands.map((operand) => this.step("f64", "f64x2.extract_lane", [lane], [operand]));
      return this.step("f64", "call", index, scalars);
    };
    return this.join([inLane(0), inLane(1)]);
  }

  /** The reverse of `gather`. */
  scatter(level: number, addresses: Pair, offset: number, value: Step): void {
    addresses.forEach((address, lane) =>
      this.store(level, "v128.store64_lane", atOffset(offset).concat(lane), address, value),
    );
  }

  store(level: number, opcode: Opcode, immediates: Bytes, address: Step, value: Step): void {
    this.effects.add(this.add({ level, operands: [address, value], code: OPCODES[opcode].concat(immediates) }));
  }

  assign(level: number, target: Step, value: Step): void {
    this.effects.add(this.add({ level, operands: [value], code: [], target }));
  }

  /** `afterPoints` adds what is left to do for the two cells once their points are done. */
  encode(afterPoints?: () => void): Uint8Array<ArrayBuffer> {
    const advance = (level: number, index: Step, step: number, end: Step): Step => {
      const next = this.apply("i32.add", index, this.integer(step));
      const goesOn = this.apply("i32.lt_u", next, end);
      this.assign(level, index, next);
      return goesOn;
    };
    const morePoints = this.pointCount && advance(PER_POINT, this.point, this.pointsAtOnce, this.pointCount);
    const tail = this.steps.length;
    afterPoints?.();
    this.assign(PER_CELL, this.point, this.integer(0));
    const moreCells = advance(PER_CELL, this.first, 2, this.cellCount);

    const { steps } = this;
    const used = new Set([...this.effects, moreCells, morePoints]);
    for (const step of steps.toReversed()) if (used.has(step)) step.operands.forEach((operand) => used.add(operand));
    const [before, ofCells, ofPoints, after]: number[][] = [[], [], [], []];
    const get = (step: Step): Bytes => OPCODES["local.get"].concat(unsigned(step.local));
    // Independent chains are interleaved, so that the processor can overlap them. Effects come last, in their order.
    const rank = (step: Step): number => (step.local >= tail ? steps.length : step.type ? step.depth : steps.length);
    for (const step of this.pointsAtOnce > 1 ? steps.toSorted((a, b) => rank(a) - rank(b)) : steps) {
      if (!used.has(step) || (step.code.length === 0 && !step.target)) continue;
      const code =
        step.level === ONCE ? before : step.local >= tail ? after : step.level === PER_CELL ? ofCells : ofPoints;
      for (const operand of step.operands) code.push(...get(operand));
      code.push(...step.code);
      if (step.type ?? step.target) code.push(...OPCODES["local.set"], ...unsigned((step.target ?? step).local));
    }
    const loop = (body: Bytes, goesOn: Step): Bytes =>
      OPCODES.loop.concat(body, get(goesOn), OPCODES.br_if, 0, OPCODES.end);
    const cells = loop(ofCells.concat(morePoints ? loop(ofPoints, morePoints) : [], after), moreCells);
    const locals = steps.map(({ type }) => type ?? "i32");
    return encodeModule({ imports: this.imports, locals, code: before.concat(cells, get(this.result)) });
  }

  get size(): number {
    return this.steps.length;
  }

  private add(step: Omit<Step, "local" | "depth">): Step {
    const { type, level, operands, code, target } = step;
    let depth = 0;
    for (const operand of operands) if (operand.level === level) depth = Math.max(depth, operand.depth + 1);
    this.steps.push({ local: this.steps.length, depth, type, level, operands, code, target });
    return this.steps[this.steps.length - 1];
  }
}
