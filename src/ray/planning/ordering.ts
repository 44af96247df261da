// The steps that depend on the order of all rows.

import { columnExpr } from "../../expr/mod.ts";
import {
  limitNode,
  type LimitPlan,
  nameMaker,
  namesOf,
  type Plan,
  rowIndexNode,
  type RowIndexPlan,
  selectNames,
  type SortKey,
  sortNode,
  windowNode,
  type WindowPlan,
  withInputs,
} from "../../plan/mod.ts";
import { INT64 } from "../../types/mod.ts";
import type { CountedRows } from "../task.ts";
import type { Cutter } from "./cutter.ts";
import {
  fieldsOf,
  fixFlow,
  type Flow,
  isSingle,
  mapFlow,
  type Planning,
  taskCount,
} from "./stages.ts";

/** Each task gives no more than the limit needs, and no task runs once there is enough. */
export function* distributeLimit(node: LimitPlan, flow: Flow, cutter: Cutter): Planning<Flow> {
  if (isSingle(flow)) return fixFlow(flow, (input) => withInputs(node, [input]));
  const { offset, count } = node;
  const enoughRows = count === null ? undefined : offset + count;
  const limited = count === null
    ? flow
    : fixFlow(flow, (input) => limitNode(input, 0, enoughRows!));
  const result = yield* cutter.run(limited, { kind: "rows" }, { enoughRows });
  const end = Math.min(result.rows, enoughRows ?? Infinity);
  return cutter.rowsOf(result, { range: [Math.min(offset, end), end] });
}

/** Only a stage that has ended tells how many rows come before each task's. */
export function* distributeRowIndex(
  node: RowIndexPlan,
  flow: Flow,
  cutter: Cutter,
): Planning<Flow> {
  if (isSingle(flow)) return fixFlow(flow, (input) => withInputs(node, [input]));
  return mapFlow(
    yield* cutter.settle(flow),
    (input) => counted(withInputs(node, [input]), "exactly"),
  );
}

/** Shares the rows among ranges of keys, which a sample chooses, and sorts each range on its own. */
export function* distributeSort(
  order: { readonly keys: readonly SortKey[]; readonly limit: number | null },
  input: Flow,
  cutter: Cutter,
): Planning<Flow> {
  const keyed = yield* cutter.withKeys(input, order.keys.map(({ expr }) => expr));
  const keys = order.keys.map((key, i) => ({ ...key, expr: keyed.keys[i] }));
  const sort = (plan: Plan): Plan => sortNode(plan, keys, order.limit);
  const finish = (flow: Flow): Flow =>
    fixFlow(flow, (plan) => selectNames(sort(plan), namesOf(fieldsOf(input))));
  if (isSingle(keyed.flow)) return finish(keyed.flow);

  const { limit } = order;
  const candidates = limit === null
    ? keyed.flow
    : fixFlow(keyed.flow, (plan) => limitNode(sort(plan), 0, limit));
  const columns = keys.map(({ desc, nullsFirst }, i) => ({
    column: keyed.places[i],
    desc,
    nullsFirst,
  }));
  const sampled = yield* cutter.run(candidates, { kind: "sampled", keys: columns });
  const rows = cutter.rowsOf(sampled);
  if (isSingle(rows)) return finish(rows);
  const parts = cutter.partsFor(rows[0].tasks);
  const ranges = yield* cutter.run(rows, { kind: "ranges", parts, keys: columns }, { sampled });
  return finish(cutter.partsOf(ranges, parts));
}

/** Shuffles the rows by their partition. If their order matters, they are then put back into it. */
export function* distributeWindow(
  node: WindowPlan,
  input: Flow,
  { cutter, keepsOrder }: { cutter: Cutter; keepsOrder: boolean },
): Planning<Flow> {
  if (isSingle(input) || node.partitionKeys.length === 0) {
    return fixFlow(yield* cutter.gather(input), (plan) => withInputs(node, [plan]));
  }
  const place = { name: nameMaker(namesOf(node.fields))("place"), type: INT64 };
  const numbered = keepsOrder
    ? fixFlow(input, (plan) => counted(rowIndexNode(plan, place.name), "withGaps"))
    : input;
  const { flow, places, keys } = yield* cutter.withKeys(numbered, node.partitionKeys, node.fields);
  const parts = cutter.partsFor(taskCount(flow));
  const result = yield* cutter.run(flow, { kind: "hashes", parts, keys: places });
  const tasks = Math.min(parts, cutter.tasksFor(result));
  let windowed = fixFlow(
    cutter.partsOf(result, tasks),
    (plan) => windowNode(plan, { ...node, partitionKeys: keys }),
  );
  if (keepsOrder) {
    const byPlace = { expr: columnExpr(place), desc: false, nullsFirst: false };
    windowed = yield* distributeSort({ keys: [byPlace], limit: null }, windowed, cutter);
  }
  return mapFlow(windowed, (plan) => selectNames(plan, namesOf(node.fields)));
}

function counted(node: Plan, counts: CountedRows["counts"]): CountedRows {
  return { ...node as RowIndexPlan, counts };
}
