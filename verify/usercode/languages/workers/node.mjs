// Serves one JavaScript function to the gate: node node.mjs FILE NAME.
// Each request is a line of JSON, and each reply is a marked line.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

const [file, name] = process.argv.slice(2);
// Nobody refuses an input by letting one of these escape.
const FAULT = /is not (defined|a function|iterable)|Cannot (read|set|access)|call stack/;

function send(reply) {
  const plain = (_, item) => (ArrayBuffer.isView(item) ? Array.from(item) : item);
  process.stdout.write(`\ncwverify-reply ${JSON.stringify(reply, plain)}\n`);
}

function describe(error) {
  const frames = String(error?.stack).split("\n");
  const frame = frames.find((line) => line.includes(encodeURI(basename(file))) || line.includes(basename(file)));
  const line = frame?.match(/:(\d+)(:\d+)?\)?$/);
  return String(error).split("\n")[0].slice(0, 160) + (line ? ` (${basename(file)}, line ${line[1]})` : "");
}

// A function that is not exported, or whose file is an ES module under the name of a script.
async function fromSource() {
  const source = `${readFileSync(file, "utf8")}\nexport const found = typeof ${name} === "undefined" ? null : ${name};`;
  globalThis.require ??= createRequire(file);
  const named = `${source}\n//# sourceURL=${pathToFileURL(file)}`;
  return (await import(`data:text/javascript,${encodeURIComponent(named)}`)).found;
}

async function load() {
  let module;
  try {
    module = await import(pathToFileURL(file));
  } catch (error) {
    return fromSource().catch(() => Promise.reject(error));
  }
  const within = (home) => name.split(".").reduce((item, key) => item?.[key], home);
  const byDefault = module.default?.name === name ? module.default : null;
  return within(module) ?? within(module.default) ?? byDefault ?? fromSource().catch(() => null);
}

async function call(subject, values) {
  const given = structuredClone(values).map((value) => value ?? undefined);
  try {
    const value = await subject(...given);
    const changed = given.filter((now, k) => JSON.stringify(now ?? null) !== JSON.stringify(values[k]));
    if (value === undefined) return { value: changed.length === 1 ? changed[0] : null };
    const text = JSON.stringify(value);
    const harmed = changed.some((now) => !text.includes(JSON.stringify(now)));
    return { value, effect: harmed ? "overwrites an argument" : changed.length ? "in-place" : "" };
  } catch (error) {
    return { error: describe(error), crashed: FAULT.test(String(error)) };
  }
}

try {
  const subject = await load();
  if (typeof subject !== "function") {
    send({ unloadable: `there is no function "${name}" in it. Check the name, and export it.` });
  } else {
    send({ source: String(subject).slice(0, 4000) });
    for await (const line of createInterface({ input: process.stdin })) {
      for (const values of JSON.parse(line).calls) send(await call(subject, values));
    }
  }
} catch (error) {
  send({ unloadable: `importing it raised ${describe(error)}. Mend that.` });
}
