import { expect, test } from "vitest";
import { compile } from "weakform";
import { Problem } from "weakform/runtime";
import { relativeDifference } from "../../support/schemes.js";
import { codeOf, printStatements } from "../../../compiler/emit/statements.js";

function kernelsOf(form: string, mesh = "square(1)") {
  const { scheme } = compile(`mesh ${mesh} param c = 2 trial u in DG(2) test v in DG(2) form a = ${form}`);
  return scheme.forms[0].form.kernels.map((kernel) => ({
    ...kernel,
    text: printStatements(codeOf(kernel.run)!.body, "").join("\n"),
  }));
}

test("constant coefficients need no point loop, and equal ones are computed once", () => {
  const [stiffness] = kernelsOf("c * dot(grad(u), grad(v)) * dx", "cube(1)");
  expect(stiffness).toMatchObject({ outputDegree: 0, degree: 2, width: 6 });
  expect(stiffness.terms).toHaveLength(9);
  expect(stiffness.text).not.toContain("pointCount");
});

test("terms are sorted by how their coefficients vary, and all that is no polynomial shares one rule", () => {
  const kernels = kernelsOf("(u * v + x^2 * D(u, x) * v + exp(x) * u * D(v, y)) * dx + sin(y) * u * v * ds");
  expect(kernels.map(({ degree, outputDegree }) => [degree, outputDegree])).toEqual([
    [4, 0],
    [5, 2],
    [9, undefined],
    [9, undefined],
  ]);
});

test("what is constant on a cell is hoisted out of the point loop", () => {
  const [{ text }] = kernelsOf("exp(x) * sqrt(c) / hK * dot(grad(u), grad(v)) * dx");
  const [outside, inside] = text.split("for (let q");
  expect(outside.indexOf("Math.sqrt")).toBeLessThan(outside.indexOf("for (let i"));
  expect(inside).not.toMatch(/K\d\d|hK|\/ [a-z]/);
  expect(inside.match(/Math\./g)).toHaveLength(1);
});

test("a form that is even in the sides never asks which side it is on, and n · n is 1", () => {
  const [interior] = kernelsOf("({{hK}} * dot([[u]], [[v]]) + u('+') * v('-') + u('-') * v('+')) * dS");
  expect(interior.text).not.toMatch(/onPlusSide|normal/);
  expect(kernelsOf("u('+') * v('+') * dS")[0].text).toContain("onPlusSide");
});

test("derivatives beyond the degree, and jumps of continuous functions, vanish before any kernel is made", () => {
  expect(kernelsOf("D(u, x, x, y) * v * dx")).toEqual([]);
  expect(
    compile("mesh square(1) trial u in CG(1) test v in CG(1) form a = dot([[u]], [[v]]) * dS").scheme.forms[0].form
      .kernels,
  ).toEqual([]);
});

test("on faces, a term of low degree gets a rule of its own, and the matrix is the same", () => {
  const assembled = (measure: string) => {
    const { scheme, mesh } = compile(
      `trial u in DG(1)\ntest v in DG(1)\nform a = (1 + x^2 + y * z) * dot([[u]] - {{grad(u)}}, [[v]]) * ${measure}`,
      { mesh: "cube(2)" },
    );
    const { values } = new Problem(scheme, mesh).matrix("a").toCsr();
    return { values, degrees: scheme.forms[0].form.kernels.map(({ degree }) => degree).sort() };
  };
  const [own, shared] = ["dS", "dS(degree = 8)"].map(assembled);
  expect([own.degrees, shared.degrees]).toEqual([[3, 4], [8]]);
  expect(relativeDifference(own.values, shared.values)).toBeLessThan(1e-13);
});
