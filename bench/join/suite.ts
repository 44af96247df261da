// db-benchmark's five join questions.

import { alsoWithNulls, type Question, suiteOf } from "../tables/questions.ts";

const IDS = {
  small: ["id1", "id4"],
  medium: ["id1", "id2", "id4", "id5"],
  big: ["id1", "id2", "id3", "id4", "id5", "id6"],
};

function join(
  table: keyof typeof IDS,
  on: string,
  how: "inner" | "left" = "inner",
): Question {
  const others = IDS[table].filter((id) => id !== on);
  const added = others.map((id) => `y.${id} as ${id}_right`);
  const ids = [...IDS.big, ...others.map((id) => `${id}_right`)];
  const isText = (id: string): boolean => /^id[456]/.test(id);
  return {
    tables: { x: "facts", y: table },
    sql: `select x.*, ${added}, y.v2 from x ${how} join y on x.${on} = y.${on}`,
    numbers: [...ids.filter((id) => !isText(id)), "v1", "v2"],
    texts: ids.filter(isText),
    product: ["v1", "v2"],
    polars: ({ x, y }) => x.join(y, { on, how, suffix: "_right" }),
  };
}

export default suiteOf(alsoWithNulls({
  q1: join("small", "id1"),
  q2: join("medium", "id2"),
  q3: join("medium", "id2", "left"),
  q4: join("medium", "id5"),
  q5: join("big", "id3"),
}));
