import { publishBatch } from "../batch.js";
import { readResult } from "../files/saved-result.js";
import { checkResultDestinations, publishResult, type ResultFlags } from "../publish-result.js";

export async function run(paths: string[], flags: ResultFlags): Promise<number> {
  if (paths.length > 1) return publishBatch({ inputs: paths, resultOf: readResult, savesJson: false }, flags);
  checkResultDestinations(flags, paths);
  return publishResult(await readResult(paths[0]), flags, paths);
}
