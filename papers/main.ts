// Reproduces the papers' results and writes them into docs/papers.md. Run it as `npm run papers -- [PART...]`.
import { readFileSync, writeFileSync } from "node:fs";
import { format, resolveConfig } from "prettier";
import { absOverTime } from "./abs-changes.js";
import { absByCapacity, absByFlows } from "./abs-tables.js";
import { bare } from "./bare.js";
import { bscl } from "./bscl.js";
import { fluid } from "./fluid.js";
import { stanford } from "./stanford.js";
import { markdown, withTable, type Table } from "./table.js";

const PAGE = "docs/papers.md";

const PARTS = new Map<string, () => Iterable<Table> | AsyncIterable<Table>>([
  ["abs-flows", absByFlows],
  ["abs-capacity", absByCapacity],
  ["abs-changes", absOverTime],
  ["stanford", stanford],
  ["bscl", bscl],
  ["bare", bare],
  ["fluid", fluid],
]);

async function formatted(text: string): Promise<string> {
  return format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE });
}

const asked = process.argv.slice(2);
if (!asked.every((name) => PARTS.has(name))) {
  console.error(
    `Usage: npm run papers -- [PART...]\nParts: ${[...PARTS.keys()].join(", ")}; all where none is named.`,
  );
  process.exit(asked.includes("--help") ? 0 : 2);
}

for (const [name, tables] of PARTS) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  const before = process.cpuUsage();
  for await (const table of tables()) {
    console.log(`${table.id}\n\n${await formatted(markdown(table))}`);
    writeFileSync(PAGE, await formatted(withTable(readFileSync(PAGE, "utf8"), table)));
  }
  console.error(`${name} took ${Math.round(process.cpuUsage(before).user / 1e6)} CPU seconds\n`);
}
