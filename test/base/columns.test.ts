import fc from "fast-check";
import { expect, test } from "vitest";
import { Groups, indexesWhere, sortedBy, valuesWhere } from "../../src/base/columns.js";

const smallNumbers = fc.array(fc.nat(9), { maxLength: 200 });

test("indexes are sorted by their keys, and ties keep their order", () => {
  fc.assert(
    fc.property(smallNumbers, (keys) => {
      const indexes = indexesWhere(keys.length, (index) => index % 3 !== 0);
      const expected = [...indexes].sort((a, b) => keys[a] - keys[b]);
      expect([...sortedBy(new Float64Array(keys), indexes)]).toEqual(expected);
    }),
  );
});

test("groups come in the order in which their ids first occur", () => {
  fc.assert(
    fc.property(smallNumbers, (ids) => {
      const { all, groupOf } = new Groups(new Int32Array(ids), 10);
      const distinct = [...new Set(ids)];
      expect(all.map((group) => [...group])).toEqual(
        distinct.map((id) => [...ids.keys()].filter((index) => ids[index] === id)),
      );
      groupOf.forEach((group, id) => expect(group).toBe(distinct.indexOf(id)));
    }),
  );
});

test("the values that pass a test keep their order", () => {
  expect([...valuesWhere(Int32Array.of(7, 2, 9, 4, 7), (value) => value > 4)]).toEqual([7, 9, 7]);
});
