// Fifty steps over 200 columns must not be too deep for the compiler. It is never run.
import { readCsv } from "../../mod.ts";

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;

const wide = await readCsv<Record<`c${0 | 1}${Digit}${Digit}`, number>>("wide.csv");
const [row] = await wide
  .withColumn("n0", (c) => c.c000.add(1))
  .where((c) => c.n0.gt(0))
  .withColumns((c) => ({ m0: c.c100.gt(c.n0) }))
  .rename({ c001: "r0" })
  .exclude("c002")
  .withColumn("n1", (c) => c.c010.add(1))
  .where((c) => c.n1.gt(0))
  .withColumns((c) => ({ m1: c.c110.gt(c.n1) }))
  .rename({ c011: "r1" })
  .exclude("c012")
  .withColumn("n2", (c) => c.c020.add(1))
  .where((c) => c.n2.gt(0))
  .withColumns((c) => ({ m2: c.c120.gt(c.n2) }))
  .rename({ c021: "r2" })
  .exclude("c022")
  .withColumn("n3", (c) => c.c030.add(1))
  .where((c) => c.n3.gt(0))
  .withColumns((c) => ({ m3: c.c130.gt(c.n3) }))
  .rename({ c031: "r3" })
  .exclude("c032")
  .withColumn("n4", (c) => c.c040.add(1))
  .where((c) => c.n4.gt(0))
  .withColumns((c) => ({ m4: c.c140.gt(c.n4) }))
  .rename({ c041: "r4" })
  .exclude("c042")
  .withColumn("n5", (c) => c.c050.add(1))
  .where((c) => c.n5.gt(0))
  .withColumns((c) => ({ m5: c.c150.gt(c.n5) }))
  .rename({ c051: "r5" })
  .exclude("c052")
  .withColumn("n6", (c) => c.c060.add(1))
  .where((c) => c.n6.gt(0))
  .withColumns((c) => ({ m6: c.c160.gt(c.n6) }))
  .rename({ c061: "r6" })
  .exclude("c062")
  .withColumn("n7", (c) => c.c070.add(1))
  .where((c) => c.n7.gt(0))
  .withColumns((c) => ({ m7: c.c170.gt(c.n7) }))
  .rename({ c071: "r7" })
  .exclude("c072")
  .withColumn("n8", (c) => c.c080.add(1))
  .where((c) => c.n8.gt(0))
  .withColumns((c) => ({ m8: c.c180.gt(c.n8) }))
  .rename({ c081: "r8" })
  .exclude("c082")
  .withColumn("n9", (c) => c.c090.add(1))
  .where((c) => c.n9.gt(0))
  .withColumns((c) => ({ m9: c.c190.gt(c.n9) }))
  .rename({ c091: "r9" })
  .exclude("c092")
  .toRows();

export const kept: [number, number, boolean] = [row.c199, row.r0, row.m9];
// @ts-expect-error: it was excluded.
row.c002;
