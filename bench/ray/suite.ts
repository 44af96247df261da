// TPC-H on Ray, beside Daft on the same cluster and beside Weft's own threads on the same cores.

import type { JsEngine, Suite } from "../harness/suite.ts";
import tpch from "../tpch/suite.ts";
import { openCluster, useCluster } from "./cluster.ts";

const { weft, daft } = tpch.engines;

export default {
  cases: tpch.cases,
  runs: 3,
  prepare: tpch.prepare,
  serve: openCluster,
  engines: {
    "weft-ray": {
      open: (name, threads) => useCluster().then(() => weft.open(name, threads)),
    } satisfies JsEngine,
    "weft-local": weft,
    "daft-ray": daft,
  },
} satisfies Suite;
