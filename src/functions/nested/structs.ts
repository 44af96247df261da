import { intersectValidity, makeColumn } from "../../columns/mod.ts";
import { describeTyped, type Expr } from "../../expr/mod.ts";
import { quote, suggest, WeftError } from "../../support/mod.ts";
import { type Field, storageOf } from "../../types/mod.ts";
import { ANY, constant, constantOf, onColumns, repeated, TEXT, wrongType } from "../makers/mod.ts";

/** Takes a name, a value, a name, a value and so on. */
export const struct = onColumns("struct", {
  takes: [ANY, ANY, repeated(ANY)],
  returns(given) {
    if (given.length % 2 !== 0) throw new WeftError("type", "struct needs a value for each name.");
    const args = given.filter((_, i) => i % 2 === 1);
    const fields = args.map(({ type }, i) => ({
      name: constantOf<string>(constant(TEXT).accept("struct", given[2 * i])),
      type,
    }));
    const names = new Set<string>();
    for (const { name } of fields) {
      if (names.has(name)) {
        throw new WeftError("schema", `A struct has two members named ${quote(name)}. Rename one.`);
      }
      names.add(name);
    }
    return { type: { kind: "struct", fields }, args };
  },
  folds: true,
  run: (children, _, { type }) => makeColumn(type, children[0].length, { children }),
});

/** The member of that name, which also names the result. */
export const structGet = onColumns("structGet", {
  takes: [ANY, constant(TEXT)],
  returns(args) {
    const { name, type } = membersOf(args[0])[memberIndex(args)];
    return { type, name };
  },
  run([{ validity, children, length }], memory, call) {
    const member = children[memberIndex(call.args)];
    return { ...member, validity: intersectValidity(validity, member.validity, length, memory) };
  },
});

function membersOf(input: Expr): readonly Field[] {
  const storage = storageOf(input.type);
  if (storage.kind === "struct") return storage.fields;
  throw wrongType("structGet", "a struct", input);
}

function memberIndex([input, given]: readonly Expr[]): number {
  const [names, name] = [membersOf(input).map((field) => field.name), constantOf<string>(given)];
  if (names.includes(name)) return names.indexOf(name);
  throw new WeftError(
    "schema",
    `${describeTyped(input)} has no member ${quote(name)}. ${suggest(name, names)}`,
  );
}
