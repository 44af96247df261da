import { type Field, holdsObjects } from "../../types/mod.ts";
import type { Fragment, Physical, Pipeline, Scan, Step } from "./physical.ts";
import { armsOf, callsOfFragment } from "./step_calls.ts";
import { selectionStep, type Wired } from "./wiring.ts";

/** Where a run of steps gets its rows, and the columns that it gets. */
export type Origin =
  & { readonly fields: readonly Field[] }
  & ({ readonly scan: Scan } | { readonly stream: Physical });

/** Cuts steps into pipelines wherever they change between the calling thread and any thread. */
export function toPipelines(origin: Origin, { inputs, steps, builds, grouping }: Wired): Physical {
  const matches = inputs.length === origin.fields.length &&
    inputs.every(({ name }, i) => name === origin.fields[i].name);
  const all = matches ? steps : [selectionStep(origin.fields, inputs), ...steps];
  const parts: Fragment[] = [
    ..."scan" in origin ? [{ scan: origin.scan, steps: [], grouping: null }] : [],
    ...all.map((step) => ({ scan: null, steps: [step], grouping: null })),
    ...grouping ? [{ scan: null, steps: [], grouping }] : [],
  ];

  let node: Physical | null = "stream" in origin ? origin.stream : null;
  let open = null as Pipeline | null;
  for (const part of parts) {
    const pinned = isPinned(part) ||
      (part.scan !== null && origin.fields.some(({ type }) => holdsObjects(type)));
    const extended = open?.pinned === pinned ? open : null;
    const fragment: Fragment = extended
      ? {
        scan: extended.fragment.scan,
        steps: [...extended.fragment.steps, ...part.steps],
        grouping: part.grouping,
      }
      : part;
    node = open = {
      kind: "pipeline",
      input: extended ? extended.input : node,
      fragment,
      builds,
      pinned,
    };
  }
  return node!;
}

/** Whether a fragment can run only on the calling thread. */
export function isPinned(part: Fragment): boolean {
  const fields = [...part.steps.flatMap(fieldsOfStep), ...part.grouping?.inputs ?? []];
  return part.scan?.source.pinned === true || fields.some(({ type }) => holdsObjects(type)) ||
    callsOfFragment(part).some(({ traits, type, args }) =>
      traits.pinned || traits.ordered || [type, ...args.map((arg) => arg.type)].some(holdsObjects)
    );
}

function fieldsOfStep(step: Step): readonly Field[] {
  const inner = armsOf(step).flatMap((arm) => arm.steps.flatMap(fieldsOfStep));
  return [...step.inputs, ...step.outputs, ...inner, ...step.kind === "probe" ? step.payload : []];
}
