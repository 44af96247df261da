import { joinNode, type JoinPlan, type Plan } from "../../plan/mod.ts";
import type { Cutter } from "./cutter.ts";
import {
  exchangeScan,
  fieldsOf,
  fixFlow,
  type Flow,
  isSingle,
  mapFlow,
  type Planning,
  taskCount,
} from "./stages.ts";

type Side = JoinPlan["held"];

/**
 * Runs the held side first. If it turns out small, every task of the other side gets all of it.
 * If not, both sides are shuffled by their keys.
 */
export function* distributeJoin(
  join: JoinPlan,
  sides: Record<Side, Flow>,
  cutter: Cutter,
): Planning<Flow> {
  const left = yield* cutter.withKeys(sides.left, join.leftKeys);
  const right = yield* cutter.withKeys(sides.right, join.rightKeys);
  const isKeyed = join.leftKeys.length > 0;
  // A side whose unmatched or matched rows are given cannot be held by several tasks at once.
  const mayBroadcast = (side: Side): boolean =>
    join.how === "inner" || (join.how !== "outer" && side === "right");
  const heldSide = isKeyed || mayBroadcast(join.held) ? join.held : "right";
  const [held, probing] = heldSide === "left" ? [left, right] : [right, left];
  const over = (heldPlan: Plan, probingPlan: Plan): Plan =>
    joinNode({
      ...join,
      held: heldSide,
      left: heldSide === "left" ? heldPlan : probingPlan,
      right: heldSide === "left" ? probingPlan : heldPlan,
      leftKeys: left.keys,
      rightKeys: right.keys,
    });

  const probingFlow = yield* cutter.outOfPool(probing.flow);
  if (isSingle(probingFlow) && isSingle(held.flow) || !isKeyed && !mayBroadcast(heldSide)) {
    const [{ plan }] = yield* cutter.gather(yield* cutter.outOfPool(held.flow));
    return fixFlow(yield* cutter.gather(probingFlow), (input) => over(plan, input));
  }

  const parts = cutter.partsFor(Math.max(taskCount(held.flow), taskCount(probingFlow)));
  const heldResult = yield* cutter.run(
    held.flow,
    isKeyed ? { kind: "hashes", parts, keys: held.places } : { kind: "rows" },
  );
  const isSmall = heldResult.sizeBytes <= cutter.sizing.maxBroadcastBytes;
  if (!isKeyed || (isSmall && mayBroadcast(heldSide))) {
    const all = exchangeScan(heldResult, fieldsOf(held.flow), { reads: "all" });
    return mapFlow(probingFlow, (input) => over(all, input));
  }

  const probed = yield* cutter.run(probingFlow, { kind: "hashes", parts, keys: probing.places });
  const tasks = cutter.tasksFor({
    rows: heldResult.rows + probed.rows,
    sizeBytes: heldResult.sizeBytes + probed.sizeBytes,
  });
  const [{ plan }] = cutter.partsOf(heldResult);
  return fixFlow(cutter.partsOf(probed, Math.min(parts, tasks)), (input) => over(plan, input));
}
