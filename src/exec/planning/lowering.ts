import { accumulatorOf } from "../../compile/mod.ts";
import { type CallExpr, columnExpr, type Expr, withChildren } from "../../expr/mod.ts";
import {
  type AggregatePlan,
  type EncodePlan,
  exprsOf,
  findField,
  type JoinPlan,
  nameMaker,
  namesOf,
  type Plan,
  type SortPlan,
} from "../../plan/mod.ts";
import type { Field } from "../../types/mod.ts";
import type { JoinBuild, Physical } from "./physical.ts";
import { type Origin, toPipelines } from "./pipelines.ts";
import { Program } from "./program.ts";
import { wire } from "./wiring.ts";

/** Row-wise work that later plan nodes may still add to. */
interface OpenRun {
  readonly origin: Origin;
  readonly program: Program;
}

/** Turns a plan into pipelines, cut at sorts, limits, aggregations and the held sides of joins. */
export function lower(plan: Plan): Physical {
  return close(open(plan), plan.fields.map(columnExpr)).node;
}

/** Ends a run with a column for each expression. */
function close(
  { origin, program }: OpenRun,
  exprs: readonly Expr[],
): { node: Physical; fields: Field[] } {
  program.begin(exprs);
  const fields = exprs.map((expr) => program.column(expr, "key"));
  return { node: toPipelines(origin, wire(program.instructions, fields)), fields };
}

function start(origin: Origin): OpenRun {
  const columns = new Map(origin.fields.map((field) => [field.name, field]));
  return { origin, program: new Program(columns, nameMaker(columns.keys())) };
}

function open(plan: Plan): OpenRun {
  const { fields } = plan;
  switch (plan.kind) {
    case "scan":
      return start({ fields, scan: { source: plan.source, request: plan.request } });
    case "limit":
      return start({
        fields,
        stream: { kind: "limit", input: lower(plan.input), offset: plan.offset, count: plan.count },
      });
    case "concat":
      return start({ fields, stream: { kind: "concat", inputs: plan.inputs.map(lower) } });
    case "sort":
      return start({ fields, stream: lowerSort(plan) });
    case "aggregate":
      return start({ fields, stream: lowerAggregate(plan) });
    case "join":
      return openJoin(plan);
    case "encode":
      return start({ fields, stream: lowerEncode(plan) });
  }
  const run = open(plan.input);
  const { program } = run;
  const replaceColumns = (changed: (readonly [string, Field])[]): void => {
    program.columns = new Map([...program.columns, ...changed]);
  };
  const newField = (name: string): Field => ({
    name: program.newName(name),
    type: findField(fields, name).type,
  });
  program.begin(exprsOf(plan));
  switch (plan.kind) {
    case "project":
      program.columns = new Map(
        plan.columns.map(({ name, expr }) => [name, program.column(expr, name)]),
      );
      break;
    case "filter":
      program.instructions.push({ kind: "filter", expr: program.inline(plan.predicate) });
      break;
    case "explode": {
      const reads = plan.columns.map((name) => program.columns.get(name)!);
      const items = plan.columns.map(newField);
      const lists = reads.map((list, i) => ({ list: list.name, name: items[i].name }));
      program.instructions.push({
        kind: "explode",
        reads,
        lists,
        keepsEmptyRows: plan.keepsEmptyRows,
      });
      replaceColumns(plan.columns.map((name, i) => [name, items[i]]));
      break;
    }
    case "generate": {
      const made = namesOf(plan.calls).map(newField);
      const calls = plan.calls.map(({ expr }, i) => ({
        name: made[i].name,
        call: program.overColumns(expr as CallExpr),
      }));
      program.instructions.push({ kind: "generate", calls });
      replaceColumns(plan.calls.map(({ name }, i) => [name, made[i]]));
    }
  }
  return run;
}

function lowerSort({ input, keys, limit }: SortPlan): Physical {
  const exprs: Expr[] = input.fields.map(columnExpr);
  const places = keys.map(({ expr }) =>
    expr.kind === "column" ? namesOf(input.fields).indexOf(expr.name) : exprs.push(expr) - 1
  );
  const { node, fields } = close(open(input), exprs);
  return {
    kind: "sort",
    input: node,
    fields,
    width: input.fields.length,
    keys: keys.map(({ desc, nullsFirst }, i) => ({ column: places[i], desc, nullsFirst })),
    limit,
  };
}

function lowerEncode({ input, sink, fields: outputs }: EncodePlan): Physical {
  const { origin, program } = open(input);
  const inputs = input.fields.map((field) => program.column(columnExpr(field)));
  const wired = wire(program.instructions, inputs);
  const steps = [...wired.steps, { kind: "encode", sink, inputs, outputs } as const];
  return toPipelines(origin, { ...wired, steps });
}

function lowerAggregate(plan: AggregatePlan): Physical {
  const { origin, program } = open(plan.input);
  program.begin(exprsOf(plan));
  const keys = plan.keys.map(({ expr }) => program.inline(expr));
  const outputs: Field[] = [];
  const aggregates = plan.aggregates.map(({ expr }) => {
    const call = expr as CallExpr;
    if (accumulatorOf(call)) {
      return withChildren(
        call,
        call.args.map((arg) => program.inline(arg)),
      ) as CallExpr;
    }
    const args = call.args.map((arg) => program.column(arg));
    outputs.push(...args);
    return { ...call, args: args.map(columnExpr) };
  });
  return toPipelines(
    origin,
    wire(program.instructions, outputs, { kind: "group", keys, aggregates }),
  );
}

function openJoin(plan: JoinPlan): OpenRun {
  const { how, columns, fields } = plan;
  const held = columns.filter(({ side }) => side === "right");
  const heldExprs = held.map(({ source }) => columnExpr(findField(plan.right.fields, source)));
  const right = close(open(plan.right), [...heldExprs, ...plan.rightKeys]);
  const build: JoinBuild = {
    input: right.node,
    payload: right.fields.slice(0, held.length),
    keys: right.fields.slice(held.length),
    tracksMatches: how === "outer",
  };

  const run = open(plan.left);
  const { program } = run;
  program.begin(plan.leftKeys);
  const keys = plan.leftKeys.map((key) => program.inline(key));
  const payload = held.map(({ name }, i) => ({
    name: program.newName(name),
    type: heldExprs[i].type,
  }));
  program.instructions.push({ kind: "probe", keys, how, build, payload });
  program.columns = new Map(columns.map((column) => [
    column.name,
    column.side === "left" ? program.columns.get(column.source)! : payload[held.indexOf(column)],
  ]));
  if (how !== "outer") return run;

  const probed = close(run, fields.map(columnExpr)).node;
  const unmatched: Physical = {
    kind: "unmatched",
    build,
    columns: fields.map((field, i) => ({ ...field, held: held.indexOf(columns[i]) })),
  };
  return start({ fields, stream: { kind: "concat", inputs: [probed, unmatched] } });
}
