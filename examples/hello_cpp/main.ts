import { fromColumns, loadExtension } from "@weft/dataframe";
import * as hello from "./mod.ts";

await loadExtension(hello);

const people = fromColumns({ name: ["Ada", null], badge: ["ff", "1a2b"] });
await people.select((c) => ({ greeting: hello.greet(c.name), badge: hello.parseHex(c.badge) }))
  .show();
