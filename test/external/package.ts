// Installs the last commit as a user would, from a tarball and from a git URL, and uses it: `npm run test:package`.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";

const checkout = fileURLToPath(new URL("../..", import.meta.url));
const root = mkdtempSync(join(tmpdir(), "weakform-package-"));
const clone = join(root, "clone");
const QUIET = ["--prefer-offline", "--no-audit", "--no-fund"];
// `npm run` puts the checkout's tools and settings into the environment, and a user has neither.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  ),
  PATH: process.env.PATH?.replace(/[^:]*node_modules\/\.bin:/g, ""),
};

async function run(cwd: string, command: string, args: string[], more = {}) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env: { ...env, ...more } })).stdout;
  } catch (error: any) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** Loaded before the command, it notes each assembly that is handed to a thread. */
const WATCH_THREADS = `
const { MessagePort } = require("node:worker_threads");
const post = MessagePort.prototype.postMessage;
MessagePort.prototype.postMessage = function (message, ...rest) {
  if (message?.kind === "run") require("node:fs").appendFileSync("threads.log", "run\\n");
  return post.call(this, message, ...rest);
};`;

const PROGRAM = `
import { compile, solve, type SolveResult } from "weakform";
import { generateMesh, Problem } from "weakform/runtime";
import { scheme } from "./generated/sipg.js";

const file = "sipg.wf";
const direct: SolveResult = solve({ file });
const errors: number[] = [scheme, compile({ file }).scheme].map(
  (each) => new Problem(each, generateMesh("square", 8)).solve().reports.L2,
);
console.log(JSON.stringify([direct.reports.L2, ...errors]));

// @ts-expect-error This compiles if the types are lost.
export const wrong: string = direct.cells;
`;

function checkLicences(dist: string) {
  const notices = readFileSync(join(dist, "THIRD-PARTY-LICENSES.txt"), "utf8");
  for (const name of ["acorn", "assemblyscript", "chevrotain", "commander", "d3-scale", "katex", "@codemirror/view"])
    assert.ok(notices.includes(`\n${name} `), name);
  assert.ok(existsSync(join(dist, "../LICENSE")));
}

async function use(label: string, source: string) {
  const folder = join(root, `${label} user`);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  await run(folder, "npm", ["install", ...QUIET, source]);
  const weakform = (args: string, more = {}) =>
    run(folder, "npx", ["--no", "--", "weakform", ...args.split(" ")], more);
  const study = async (args: string, more = {}) =>
    JSON.parse(await weakform(`study ${args} --levels 3 --json`, more)).levels;

  assert.match(await weakform("init"), /^sipg +Interior penalty/m);
  await weakform("init sipg");
  writeFileSync(join(folder, "watch.cjs"), WATCH_THREADS);
  const watched = { NODE_OPTIONS: "--require ./watch.cjs" };
  const alone = await study("node_modules/weakform/forms/sipg.wf --threads 1", watched);
  assert.ok(Math.abs(alone[2].rates.L2 - 3) < 0.1, `the order is ${alone[2].rates.L2}`);
  assert.ok(!existsSync(join(folder, "threads.log")), "one thread needs no worker");
  const shared = await study("sipg.wf --threads 2", watched);
  assert.ok(existsSync(join(folder, "threads.log")), "no worker took a share");
  assert.deepEqual(shared[2].reports, alone[2].reports);
  assert.match(await weakform("show sipg.wf"), /\\nabla u \\cdot \\nabla v/);

  await weakform("compile sipg.wf -o generated");
  writeFileSync(join(folder, "program.ts"), PROGRAM);
  const strict = "--strict --module nodenext --target es2022 program.ts".split(" ");
  await run(folder, process.execPath, [join(checkout, "node_modules/typescript/bin/tsc"), ...strict]);
  const errors: number[] = JSON.parse(await run(folder, process.execPath, ["program.js"]));
  for (const error of errors) assert.ok(Math.abs(error / alone[0].reports.L2 - 1) < 1e-9, `the errors are ${errors}`);

  const dist = join(folder, "node_modules/weakform/dist");
  for (const file of ["index.html", "main.js", "worker.js", "fonts"])
    assert.ok(existsSync(join(dist, "playground", file)), file);
  checkLicences(dist);
  console.log(`installed from ${label}: init, study on two threads, show, compile and both entry points work`);
}

async function pack() {
  await run(clone, "npm", ["ci", "--ignore-scripts", ...QUIET]);
  await run(clone, "npm", ["pack", "--pack-destination", root]);
  return join(
    root,
    readdirSync(root).find((file) => file.endsWith(".tgz"))!,
  );
}

try {
  // Packing builds, so it is done in a clone, where it disturbs nothing and no stray file can slip in.
  await run(root, "git", ["clone", "--quiet", checkout, clone]);
  const outcomes = await Promise.allSettled([
    pack().then((tarball) => use("a tarball", tarball)),
    use("a git URL", `git+${pathToFileURL(clone)}`),
  ]);
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
} finally {
  rmSync(root, { recursive: true, force: true });
}
