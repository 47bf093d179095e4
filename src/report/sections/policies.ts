import type { PolicyResult, Result } from "../../analysis/result.js";
import { formatBytes, formatDuration, formatShare } from "../../units/format.js";
import { figuresOf } from "../charts/figures.js";
import { dataTable, folded, swatch, withNote } from "../elements.js";
import { METRIC_LABELS, metricTexts, orDash } from "../figures.js";
import { type Loop, OPEN_LOOP_LIMIT, replayedIn } from "../loops.js";
import { type Content, html } from "../markup.js";
import { policyColor } from "../palette.js";
import { listInWords } from "../text.js";

const FURTHER_FIGURES = [
  { key: "markRate", label: "ECN marks", format: formatShare },
  { key: "fairness", label: "Fairness", format: (index: number) => index.toFixed(2) },
  { key: "shortFlowCompletionSeconds", label: "Short-flow time", format: formatDuration },
] as const;

function unsettledNotice(policies: PolicyResult[], loop: Loop): Content {
  const titles = policies.filter(({ settled }) => settled?.[loop] === false).map(({ title }) => title);
  if (titles.length === 0) return null;
  return html`<p class="notice">
    Not settled within the ${loop === "openLoop" ? "capture" : "replay"}: ${listInWords(titles)}. The buffer
    was still changing at the end, so these figures are not yet the policy's steady state.
  </p>`;
}

function policyTable(result: Result, loop: Loop): Content {
  const policies = replayedIn(loop, result.policies);
  if (policies.length === 0) return null;
  const further = FURTHER_FIGURES.filter(({ key }) => policies.some(({ outcome }) => outcome[key]));
  const rows = policies.map(({ name, title, description, kind, bufferBytes, settled, outcome }) => [
    withNote([swatch(policyColor(name)), title], loop === "closedLoop" && description),
    withNote(
      formatBytes(bufferBytes),
      kind === "adaptive" && (settled?.[loop] === false ? "not settled" : "varies"),
    ),
    ...metricTexts(outcome),
    ...further.map(({ key, format }) => orDash(outcome[key], format)),
  ]);
  return [
    dataTable(["Policy", "Buffer", ...METRIC_LABELS, ...further.map(({ label }) => label)], rows),
    unsettledNotice(policies, loop),
  ];
}

export function policiesSection(result: Result): Content {
  if (result.policies.length === 0) return null;
  const openLoop = policyTable(result, "openLoop");
  return html`<p>
      A policy is a way to run the queue: a fixed size, a size that adapts, or early drops. Fairness is 1
      where the long flows get equal rates. Short-flow time is the mean time that a short flow takes to
      finish.
    </p>
    ${policyTable(result, "closedLoop")} ${figuresOf(result, "policies")}
    ${openLoop && folded("The policies in the open loop", [html`<p class="note">${OPEN_LOOP_LIMIT}</p>`, openLoop])}`;
}
