import { expect, test } from "vitest";
import { RttEstimator } from "../../../src/replay/senders/tcp/rtt-estimator.js";
import { Scoreboard } from "../../../src/replay/senders/tcp/scoreboard.js";

test("a probe that repeats a retransmission is not in flight twice", () => {
  const board = new Scoreboard({ nowSeconds: 0 }, new RttEstimator(0.1));
  const segment = board.addNew(1448);
  board.markLost(segment);
  board.addResend(segment);
  board.addResend(segment);
  expect(board.inFlight).toBe(1);
  board.acknowledge({ segment: 1, flags: 0, sackFrom: 0, sackTo: 0, echoSeconds: 0 });
  expect(board).toMatchObject({ inFlight: 0, lost: 0, resendsInFlight: 0 });
});
