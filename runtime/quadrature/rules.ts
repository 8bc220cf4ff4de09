import { cached } from "../cache.js";
import { gaussJacobi } from "./gauss.js";
import { ORBITS } from "./orbits.js";
import type { Point, Shape } from "./shape.js";
import { ruleOfOrbits } from "./symmetric.js";

/** The weights add up to 1, so a kernel scales by the measure of its cell or facet. No point lies on the boundary. */
export interface Rule {
  readonly points: readonly Point[];
  readonly weights: readonly number[];
}

/** By the dimension of the mesh. */
export const MAX_QUADRATURE_DEGREE: readonly number[] = [0, 400, 120, 60];

const rules = new Map<string, Rule>();

/** A rule that is exact to `degree`: a symmetric one where we have one with fewer points, or else a product. */
export function quadratureRule(shape: Shape, degree: number): Rule {
  const { dim, simplex } = shape;
  const symmetric = simplex ? ORBITS.find((each) => each.dim === dim && each.degree >= degree) : undefined;
  const rule = symmetric && cached(rules, `${dim} orbits ${symmetric.degree}`, () => ruleOfOrbits(symmetric.orbits));
  return rule && rule.points.length < gaussPointsFor(degree) ** dim ? rule : productRule(shape, degree);
}

const gaussPointsFor = (degree: number): number => Math.ceil((degree + 1) / 2);

/** A product of Gauss rules; on a simplex, collapsed towards the last vertex. */
export function productRule({ dim, simplex }: Shape, degree: number): Rule {
  const count = gaussPointsFor(degree);
  return cached(rules, `${dim} ${simplex} ${count}`, () => {
    let rule: Rule = { points: [[]], weights: [1] };
    for (let axis = 0; axis < dim; axis++) {
      const line = gaussJacobi(count, simplex ? axis : 0);
      const { points, weights } = rule;
      rule = {
        points: line.points.flatMap((last) =>
          points.map((point) => [...point.map((x) => (simplex ? x * (1 - last) : x)), last]),
        ),
        weights: line.weights.flatMap((last) => weights.map((weight) => weight * last)),
      };
    }
    return rule;
  });
}
