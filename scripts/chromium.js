import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

/** The browser on PATH, or undefined. Playwright never downloads one here. */
export const CHROMIUM_PATH = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find(existsSync);

export function launchChromium() {
  if (!CHROMIUM_PATH) throw new Error("chromium is not on PATH");
  return chromium.launch({ executablePath: CHROMIUM_PATH, args: ["--disable-gpu", "--disable-quic"] });
}
