// Builds the package when npm installs it from a checkout or a git URL, or packs it.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const run = (command) => execSync(command, { stdio: "inherit" });

// For a global install from git, npm runs this script without having installed the tools that it needs.
if (!existsSync("node_modules/typescript")) {
  run(
    "npm ci --global=false --location=project --prefix=. --include=dev --ignore-scripts --no-audit --no-fund",
  );
}
run("npm run --silent build");
