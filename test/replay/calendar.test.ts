import fc from "fast-check";
import { expect, test } from "vitest";
import { Calendar } from "../../src/replay/calendar.js";

test("records come out in time order, and in the order of entry for one time", () => {
  const delay = fc.oneof(fc.constantFrom(0, 1e-4, 0.256), fc.double({ min: 0, max: 3, noNaN: true }));
  const steps = fc.array(fc.tuple(fc.array(delay, { maxLength: 20 }), delay), { maxLength: 30 });
  fc.assert(
    fc.property(steps, (script) => {
      const calendar = new Calendar(-1, 1e-4);
      const { records } = calendar;
      const added = [];
      const taken = [];
      let now = -1;
      for (const [delays, wait] of [...script, [[], 4]]) {
        for (const seconds of delays) {
          records.fill(calendar.add(now + seconds), 0, 1, added.length, 0);
          added.push({ index: added.length, seconds: now + seconds });
        }
        now += wait;
        while (calendar.hasBefore(now)) {
          const record = calendar.take();
          expect(records.seconds(record)).toBeLessThan(now);
          taken.push(records.segment(record));
        }
      }
      expect(taken).toEqual(added.sort((a, b) => a.seconds - b.seconds).map(({ index }) => index));
    }),
    { seed: 1 },
  );
});
