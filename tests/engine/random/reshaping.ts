// Random verbs that change a plan's columns or shape.
import { col } from "../../../mod.ts";
import { KINDS, sqlLiteral } from "./kinds.ts";

const namesOf = (columns) => columns.map(({ name }) => name);

export const RESHAPING = {
  rename({ frame, from, columns }, random, newName) {
    const [old, name] = [random.pick(columns), newName()];
    return {
      frame: frame.rename({ [old.name]: name }),
      sql: `select * rename (${old.name} as ${name}) from ${from}`,
      columns: columns.map((column) => column === old ? { ...old, name } : column),
    };
  },

  unnest({ frame, from, columns }, _, newName) {
    const struct = columns.find(({ kind }) => kind === "struct");
    if (!struct) return null;
    const members = [{ name: newName(), kind: "int" }, { name: newName(), kind: "text" }];
    const [n, s] = namesOf(members);
    const outputs = columns.map(({ name }) =>
      name === struct.name ? `${name}.n ${n}, ${name}.s ${s}` : name
    );
    return {
      frame: frame.unnest(struct.name).rename({ n, s }),
      sql: `select ${outputs} from ${from}`,
      columns: columns.flatMap((column) => column === struct ? members : [column]),
    };
  },

  pivot({ frame, from, columns }, random, newName) {
    const [key, on, values] = [0, 1, 2].map(() => random.pick(columns));
    if (!["int", "text", "bool", "decimal"].includes(on.kind)) return null;
    const names = random.some([null, ...KINDS[on.kind].values], 3);
    const made = names.map(() => ({ name: newName(), kind: values.kind }));
    const cells = names.map((value, i) =>
      `max(${values.name}) filter (${on.name} is not distinct from ${sqlLiteral(on.kind, value)}) ${
        made[i].name
      }`
    );
    return {
      frame: frame.pivot({ groupBy: key.name, on: on.name, values: values.name, agg: "max", names })
        .select(key.name, names.map((value, i) => col(String(value)).alias(made[i].name))),
      sql: `select ${key.name}, ${cells} from ${from} group by 1`,
      columns: [key, ...made],
    };
  },

  unpivot({ frame, from, columns }, random, newName) {
    const [id, { kind }] = [random.pick(columns), random.pick(columns)];
    const values = namesOf(columns.filter((column) => column.kind === kind));
    const [variableName, valueName] = [newName(), newName()];
    return {
      frame: frame.unpivot(id.name, { values, variableName, valueName }),
      sql: values.map((name) =>
        `select ${id.name}, '${name}' ${variableName}, ${name} ${valueName} from ${from}`
      )
        .join(" union all "),
      columns: [id, { name: variableName, kind: "text" }, { name: valueName, kind }],
    };
  },

  unionByName({ frame, from, columns }, random) {
    const some = namesOf(random.some(columns, 3));
    const [method, word] = random.pick([["unionByName", "union"], ["unionAllByName", "union all"]]);
    return {
      frame: frame[method](frame.select(some)),
      sql: `select * from ${from} ${word} by name select ${some} from ${from}`,
      columns,
    };
  },

  withRowIndex({ frame, from, columns }, _, newName) {
    const [name, all] = [newName(), namesOf(columns)];
    return {
      frame: frame.sort(all).withRowIndex(name),
      sql: `select row_number() over (order by ${all}) - 1 ${name}, * from ${from}`,
      columns: [{ name, kind: "int" }, ...columns],
    };
  },

  dropNan({ frame, from, columns }) {
    const floats = columns.filter(({ kind }) => kind === "float" || kind === "single");
    const tests = floats.map(({ name }) => ` and isnan(${name}) is not true`);
    return {
      frame: frame.dropNan(),
      sql: `select * from ${from} where true${tests.join("")}`,
      columns,
    };
  },

  /** Which rows a smaller sample keeps is Weft's own affair. */
  sample: ({ frame, sql, columns }, random) => ({
    frame: frame.sample(random.pick([{ fraction: 1 }, { size: 1e9 }])),
    sql,
    columns,
  }),
};
