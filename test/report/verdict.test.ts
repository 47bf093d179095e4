import { expect, test } from "vitest";
import { verdictOf } from "../../src/report/verdict.js";

const outcome = (meanQueueDelaySeconds) => ({ utilization: 0.99, lossRate: 0.005, meanQueueDelaySeconds });
const judged = (bufferBytes, missedTargets) => ({
  bufferBytes,
  missedTargets,
  meetsTargets: missedTargets.length === 0,
  outcome: outcome(bufferBytes / 1e7),
});

function verdict({
  now,
  nowMisses = [],
  misses = [],
  isBottleneck = true,
  source = "given",
  confidence = "high",
  policy = "drop-tail",
}) {
  return verdictOf({
    link: { provenance: { buffer: { source } } },

    current: now ? { ...judged(now, nowMisses), policy } : null,
    recommendation: { ...judged(100_000, misses), isBottleneck, confidence },
  });
}

test.for([
  ["Shrink the buffer from 900 kB to 100 kB", "change", { now: 900_000, nowMisses: ["delay"] }],
  ["The buffer can shrink from 300 kB to 100 kB", "good", { now: 300_000 }],
  ["Grow the buffer from 20 kB to 100 kB", "change", { now: 20_000, nowMisses: ["loss"] }],
  ["Grow the buffer from 95 kB to 100 kB", "change", { now: 95_000, nowMisses: ["loss"] }],
  ["Keep the buffer at 105 kB", "good", { now: 105_000 }],
  ["Keep the buffer at about 105 kB", "good", { now: 105_000, source: "inferred" }],
  [
    "No buffer size meets every target: 100 kB is the best compromise",
    "conflict",
    { now: 150_000, nowMisses: ["loss"], misses: ["loss"] },
  ],
  [
    "Shrink the buffer from 900 kB to 100 kB",
    "conflict",
    { now: 900_000, nowMisses: ["loss", "delay"], misses: ["loss"] },
  ],
  [
    "No buffer size meets every target: keep it at 95 kB",
    "conflict",
    { now: 95_000, nowMisses: ["loss"], misses: ["loss"] },
  ],
  [
    "In place of today's policy, a plain buffer does best at 100 kB",
    "good",
    { now: 105_000, policy: "fq-codel" },
  ],
  ["Set the buffer to 100 kB", "change", {}],
  ["Set the buffer to 100 kB (low confidence)", "unknown", { confidence: "low" }],
  ["This link is no bottleneck: 100 kB is enough for its bursts", "good", { isBottleneck: false }],
])("the answer can be: %s", ([headline, tone, situation]) => {
  expect(verdict(situation)).toMatchObject({ headline, tone });
});

test("the answer names the missed targets and what the change does", () => {
  expect(verdict({ now: 900_000, nowMisses: ["loss", "delay"] }).sentences).toEqual([
    "Today's buffer misses the loss and delay targets; the recommended size meets all three targets.",
    "At 100 kB, utilization stays at 99%, loss stays at 0.5% and mean delay falls from 90 ms to 10 ms.",
  ]);
});
