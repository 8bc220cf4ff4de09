/**
 * Starts the command from one script, with the bytecode that V8 made of it when the same verb last ran. Parsing and
 * compiling the script would otherwise take longer than a small solve.
 */
// Importing these would load every part of them, which takes as long as the rest of this file.
const { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } = process.getBuiltinModule("node:fs");
const { createRequire } = process.getBuiltinModule("node:module");
const { fileURLToPath } = process.getBuiltinModule("node:url");
const { Script } = process.getBuiltinModule("node:vm");

const filename = fileURLToPath(new URL("command.cjs", import.meta.url));
const folder = fileURLToPath(new URL("bytecode/", import.meta.url));
const verb = /^[a-z]+$/.test(process.argv[2] ?? "") ? process.argv[2] : "none";
// V8 tells one script from another by its length alone.
const cache = `${folder}${verb}-${process.version}-${process.arch}-${Math.round(statSync(filename).mtimeMs)}`;

/** The cache only saves time, so one that is missing or cannot be written is no fault. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function save(script: InstanceType<typeof Script>): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${cache}.${process.pid}`, script.createCachedData(), { flush: true });
  renameSync(`${cache}.${process.pid}`, cache);
}

const cachedData = attempt(() => readFileSync(cache));
const script = new Script(readFileSync(filename, "latin1"), { filename, cachedData });
if (!cachedData || script.cachedDataRejected) process.on("exit", (code) => code === 0 && attempt(() => save(script)));
(script.runInThisContext() as (require: NodeJS.Require, url: string) => void)(createRequire(filename), import.meta.url);
