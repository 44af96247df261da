import { test } from "node:test";
import { col, configure, range, WeftError } from "../../../mod.ts";
import { rayRunner } from "../../../src/ray/mod.ts";
import { assertEquals, assertRejects } from "../../support/assert.ts";
import { sessionWith } from "../../support/settings.ts";
import { double, pooledSame } from "./functions.ts";
import { MANY_TASKS, sharedCluster } from "./shared_cluster.ts";

const id = col("id");

/** Now and then Ray's proxy fails to start its server for a client, so that gets a second try. */
function throughClient(address) {
  return rayRunner({ address }).catch((error) =>
    error.message.includes("Starting Ray client server failed")
      ? rayRunner({ address })
      : Promise.reject(error)
  );
}

test("ray: a cluster is reached from outside through Ray Client", async () => {
  const { cluster } = await sharedCluster();
  await using runner = await throughClient(cluster.clientAddress);
  using _ = sessionWith(MANY_TASKS);
  configure({ runner });
  const sums = range(0, 10).groupBy(id.mod(2).alias("k")).agg(pooledSame(double(id)).sum());
  assertEquals((await sums.sort("k").toColumns()).id, [40, 50]);
});

test("ray: a node without the runtime says so", async () => {
  const { cluster } = await sharedCluster();
  await using runner = await rayRunner({ address: cluster.address, runtime: "/no/runtime" });
  using _ = sessionWith();
  configure({ runner });
  await assertRejects(() => range(0, 1).toRows(), WeftError, "has no /no/runtime");
  await runner.close();
  await assertRejects(() => range(0, 1).toRows(), WeftError, "runner is closed");
  configure({ runner: null });
  assertEquals(await range(0, 1).toRows(), [{ id: 0 }]);
});
