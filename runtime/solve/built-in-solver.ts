import type { Job } from "../assembly/assembly.js";
import { kernelsOf } from "../assembly/local-assembler.js";
import { StoredAssembly } from "../assembly/threads.js";
import { multiply } from "../linalg/block-operations.js";
import { forecastFactors } from "../linalg/direct/forecast.js";
import { factorise } from "../linalg/direct/index.js";
import { solveIteratively } from "../linalg/iterative/index.js";
import { addMultiple } from "../linalg/vector.js";
import type { Kernel } from "../scheme.js";
import type { Constraints } from "./constraints.js";
import { timed, type SolveOptions, type Statistics, type SystemLayouts, type SystemSolver } from "./options.js";
import type { State } from "./state.js";

type Inverse = (rhs: Float64Array, statistics: Statistics) => Float64Array;

/** Solves in this process. The pattern is kept, and so is the factorisation while nothing that the matrix reads changes. */
export class BuiltInSolver implements SystemSolver {
  private readonly stored: StoredAssembly;
  private readonly matrixKernels: readonly Kernel[];
  private prepared?: { fingerprint: string; inverse: Inverse };

  constructor(
    private readonly state: State,
    job: Required<Job>,
    private readonly layouts: SystemLayouts,
    private readonly options: SolveOptions,
  ) {
    this.stored = new StoredAssembly(state, job, options.threads);
    this.matrixKernels = kernelsOf(state, job.matrix);
    const { assembly, storage } = this.stored;
    if ((options.solver ?? "direct") === "direct")
      forecastFactors(assembly.matrixIn(storage), () => layouts.global.nodePoints());
  }

  solve(constraints: Constraints, withData: boolean, statistics: Statistics): Float64Array {
    const { state, stored, layouts } = this;
    const { onProgress } = this.options;
    const fingerprint = timed(statistics.seconds, "assemble", () => {
      state.prepare(this.matrixKernels);
      const current = state.fingerprint(this.matrixKernels);
      if (this.prepared?.fingerprint !== current) this.prepared = undefined;
      stored.run(!this.prepared, onProgress && ((fraction) => onProgress("assembling", fraction)));
      return current;
    });
    return timed(statistics.seconds, "solve", () => {
      const { assembly, storage } = stored;
      let free: Float64Array = new Float64Array(0);
      if (constraints.freeCount > 0) {
        onProgress?.(`solving for ${constraints.freeCount} unknowns`);
        this.prepared ??= { fingerprint, inverse: this.invert(constraints, statistics) };
        const rhs = storage.load.slice();
        if (withData && constraints.any) {
          const lifted = new Float64Array(rhs.length);
          multiply(assembly.matrixIn(storage), constraints.values, lifted);
          addMultiple(rhs, -1, lifted);
        }
        free = this.prepared.inverse(constraints.freeEntries(rhs), statistics);
      }
      const all = new Float64Array(layouts.all.size);
      layouts.global.copyTo(constraints.complete(free, withData), layouts.all, all);
      assembly.condenser?.recover(storage.kept, layouts.all, all);
      return all;
    });
  }

  dispose(): void {
    this.stored.dispose();
  }

  private invert(constraints: Constraints, statistics: Statistics): Inverse {
    const { solver: method, preconditioner, tolerance, maxIterations } = this.options;
    const matrix = constraints.freeMatrix(this.stored.assembly.matrixIn(this.stored.storage));
    const points = constraints.freePoints();
    if (method !== "cg" && method !== "gmres") {
      const factors = factorise(matrix, { points });
      statistics.factorisations++;
      return (rhs) => factors.solve(rhs);
    }
    return (rhs, counts) => {
      const { solution, iterations } = solveIteratively(matrix, rhs, {
        method,
        preconditioner,
        tolerance,
        maxIterations,
        points,
      });
      counts.iterations = (counts.iterations ?? 0) + iterations;
      return solution;
    };
  }
}
