import { columnExpr, type Expr } from "../../expr/mod.ts";
import { extendNode, inputsOf, nameMaker, namesOf, type Plan, withInputs } from "../../plan/mod.ts";
import { postOrder } from "../../support/mod.ts";
import type { Field } from "../../types/mod.ts";
import { callsOf, isUserCall } from "../plan_data.ts";
import type { TaskOutput } from "../task.ts";
import { functionsOf, needsPool, pooledFunctionsOf, poolSize } from "./pools.ts";
import { type Sizing, tasksFor } from "./sizing.ts";
import {
  type ExchangeRef,
  exchangeScan,
  fieldsOf,
  type Flow,
  mapFlow,
  type Planning,
  type Stage,
  type StageResult,
  taskCount,
} from "./stages.ts";

/** A flow with a column for each of some expressions, and those columns' places. */
export interface Keyed {
  readonly flow: Flow;
  readonly places: readonly number[];
  readonly keys: readonly Expr[];
}

/** Every task gives a piece for each part, and the driver keeps track of each. */
const MAX_PIECES = 1_000_000;
/** The user's code takes uneven times, so each core gets more than one task. */
const TASKS_PER_WORKER = 2;

/** Ends stages and starts new ones from their results. */
export class Cutter {
  #stageCount = 0;

  constructor(readonly sizing: Sizing) {}

  stage(flow: Flow, output: TaskOutput, more: Partial<Stage> = {}): Stage {
    return { number: ++this.#stageCount, flow, output, ...more };
  }

  *run(flow: Flow, output: TaskOutput, more: Partial<Stage> = {}): Planning<StageResult> {
    return yield this.stage(flow, output, more);
  }

  /** Into how many parts the rows of so many tasks are shuffled. Small parts are joined later. */
  partsFor(tasks: number): number {
    return Math.max(2, Math.min(tasks, Math.floor(MAX_PIECES / tasks)));
  }

  tasksFor({ rows, sizeBytes }: Pick<StageResult, "rows" | "sizeBytes">): number {
    return tasksFor(rows, sizeBytes, this.sizing);
  }

  /** A flow over a result's rows, in order. */
  rowsOf(result: StageResult, how: Pick<ExchangeRef, "range" | "isShared"> = {}): Flow {
    const rows = how.range ? how.range[1] - how.range[0] : result.rows;
    const tasks = this.tasksFor({ rows, sizeBytes: result.sizeBytes * rows / (result.rows || 1) });
    const plan = exchangeScan(result, fieldsOf(result.stage.flow), { reads: "rows", ...how });
    return [{ plan, tasks, isDivisible: true }];
  }

  /** A flow in which each task gets whole parts of a result. */
  partsOf(result: StageResult, tasks = this.tasksFor(result)): Flow {
    const plan = exchangeScan(result, fieldsOf(result.stage.flow), { reads: "parts" });
    return [{ plan, tasks, isDivisible: false }];
  }

  /** The same rows, as the start of a new stage. */
  *settle(flow: Flow): Planning<Flow> {
    return this.rowsOf(yield* this.run(flow, { kind: "rows" }));
  }

  /** The same rows, all in one task. */
  *gather(flow: Flow): Planning<Flow> {
    if (taskCount(flow) === 1) return flow;
    return [{ ...(yield* this.settle(flow))[0], tasks: 1 }];
  }

  /** The same rows, ready to share a stage with others. A pool's stage has no room for those. */
  *outOfPool(flow: Flow): Planning<Flow> {
    return pooledFunctionsOf(flow).length > 0 ? yield* this.settle(flow) : flow;
  }

  /** The same rows in the same order, in about so many tasks. */
  *spread(flow: Flow, tasks: number): Planning<Flow> {
    const parts = Math.ceil(tasks / taskCount(flow));
    const result = yield* this.run(flow, parts > 1 ? { kind: "slices", parts } : { kind: "rows" });
    return [{ ...this.rowsOf(result)[0], tasks }];
  }

  /** Adds a node that works row by row. */
  *rowWise(flow: Flow, node: Plan): Planning<Flow> {
    return mapFlow(yield* this.prepareFor(flow, node), (input) => withInputs(node, [input]));
  }

  /** Makes a flow fit for the user's functions in a node, which are costly however few the rows. */
  *prepareFor(flow: Flow, node: Plan): Planning<Flow> {
    const functions = callsOf(node).filter(isUserCall).map(({ fn }) => fn)
      .filter(({ takes }) => takes !== "groups");
    if (functions.length === 0) return flow;
    const [pooled, earlier] = [functions.filter(needsPool), functionsOf(flow)];
    const isEarlier = (id: number): boolean => earlier.some(({ owner }) => owner.id === id);
    if (functions.every(({ owner }) => isEarlier(owner.id))) return flow;

    const workers = pooled.length > 0 ? poolSize(pooled, this.sizing.cpus) : this.sizing.cpus;
    const [present, wanted] = [taskCount(flow), workers * TASKS_PER_WORKER];
    // A pool's few actors should do its own functions' work and little else.
    const isApart = earlier.some(needsPool) || (pooled.length > 0 && earlier.length > 0);
    // More tasks would cut the batches that the user has asked for.
    if (
      !isApart && [...postOrder([flow[0].plan], inputsOf)].some(({ kind }) => kind === "rebatch")
    ) return flow;
    if (!isApart && flow.length === 1 && flow[0].isDivisible) {
      return [{ ...flow[0], tasks: Math.max(present, wanted) }];
    }
    const fits = !isApart && pooled.length === 0 && present >= workers;
    return fits ? flow : yield* this.spread(flow, Math.max(present, wanted));
  }

  /** Adds a column for each expression that is none, under a name that no `later` column has. */
  *withKeys(flow: Flow, exprs: readonly Expr[], later: readonly Field[] = []): Planning<Keyed> {
    const newName = nameMaker(namesOf([...fieldsOf(flow), ...later]));
    const named = exprs.map((expr) => ({
      name: expr.kind === "column" ? expr.name : newName("key"),
      expr,
    }));
    const added = named.filter(({ expr }) => expr.kind !== "column");
    if (added.length > 0) flow = yield* this.rowWise(flow, extendNode(flow[0].plan, added));
    const names = namesOf(fieldsOf(flow));
    return {
      flow,
      places: named.map(({ name }) => names.indexOf(name)),
      keys: named.map(({ name, expr: { type } }) => columnExpr({ name, type })),
    };
  }
}
