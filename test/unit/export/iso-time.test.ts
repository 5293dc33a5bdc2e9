import fc from "fast-check";
import { isoTime } from "../../../lib/export/iso-time";

test("a time is written as a Date writes it", () => {
  const nearMidnight = fc.tuple(fc.integer({ min: -1e8, max: 1e8 }), fc.integer({ min: -1, max: 1 }));
  const times = fc.oneof(
    fc.maxSafeInteger(),
    fc.integer(),
    fc.double(),
    nearMidnight.map(([day, off]) => day * 86_400_000 + off),
  );
  fc.assert(
    fc.property(times, (time) => isoTime(time) === new Date(time).toJSON()),
    { numRuns: 2000 },
  );
});
