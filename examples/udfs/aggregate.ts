// An aggregate of your own: the mean of one column, weighted by another.
import { fromColumns, udaf } from "../../mod.ts";

const weightedMean = udaf({
  init: () => ({ total: 0, weight: 0 }),
  update: (state, value: number, weight: number) => ({
    total: state.total + value * weight,
    weight: state.weight + weight,
  }),
  merge: (a, b) => ({ total: a.total + b.total, weight: a.weight + b.weight }),
  finish: ({ total, weight }) => weight === 0 ? null : total / weight,
}, { returns: Number, name: "weightedMean" });

await fromColumns({ yarn: ["wool", "silk", "wool"], price: [10, 40, 20], kilos: [3, 1, 1] })
  .groupBy("yarn")
  .agg((c) => ({ price: weightedMean(c.price, c.kilos) }))
  .sort("yarn")
  .show();
