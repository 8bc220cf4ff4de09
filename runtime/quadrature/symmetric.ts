import type { Rule } from "./rules.js";

/** The weight of each point, and then the barycentric coordinates whose distinct permutations are the points. */
export type Orbit = readonly number[];

export function distinctPermutations(values: readonly number[]): number[][] {
  if (values.length === 0) return [[]];
  return [...new Set(values)].flatMap((first) =>
    distinctPermutations(values.toSpliced(values.indexOf(first), 1)).map((rest) => [first, ...rest]),
  );
}

export function ruleOfOrbits(orbits: readonly Orbit[]): Rule {
  const all = orbits.flatMap(([weight, ...coordinates]) =>
    distinctPermutations(coordinates).map((barycentric) => ({ weight, point: barycentric.slice(1) })),
  );
  return { points: all.map(({ point }) => point), weights: all.map(({ weight }) => weight) };
}
