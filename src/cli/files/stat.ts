import { statSync, type Stats } from "node:fs";

/** Undefined where nothing is there, or where it cannot be reached: reading or writing then names the cause. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
