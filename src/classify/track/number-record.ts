/** A movable view of one record in an array of many. */
export interface RecordView {
  values: Float64Array;
  at: number;
}

/**
 * A base class whose named fields lie side by side in a Float64Array. V8 boxes each fractional field of a plain object
 * on its own, which costs a cache miss a field once thousands of flows are active. It inlines these accessors.
 */
export function numberRecord<Fields extends Record<string, number>>(
  fields: Fields,
): new (values: Float64Array) => RecordView & Fields {
  class View implements RecordView {
    at = 0;
    constructor(public values: Float64Array) {}
  }
  Object.keys(fields).forEach((name, offset) => {
    Object.defineProperty(View.prototype, name, {
      get(this: View): number {
        return this.values[(this.at + offset) | 0];
      },
      set(this: View, value: number): void {
        this.values[(this.at + offset) | 0] = value;
      },
    });
  });
  return View as new (values: Float64Array) => RecordView & Fields;
}

/** The same values with room for at least `length`. */
export function withRoom<Values extends Float64Array | Int32Array>(values: Values, length: number): Values {
  if (length <= values.length) return values;
  const larger = new (values.constructor as new (length: number) => Values)(
    Math.max(length, 2 * values.length),
  );
  larger.set(values);
  return larger;
}
