// The tour of docs/quickstart.md. It writes build/cities.parquet.

import { col, count, fromColumns, fromRows, func, readParquet, sql, when } from "@weft/dataframe";

const dogs = fromRows([
  { name: "Bo", age: 3, kg: 9.5, owner: "Ada", tricks: ["sit", "roll"] },
  { name: "Rex", age: 11, kg: 31, owner: "Ada", tricks: ["sit"] },
  { name: "Pip", age: null, kg: 4.25, owner: "Lin", tricks: [] },
]);
console.log(dogs);

const heavy = dogs.where((c) => c.kg.gt(5)).select("name");
console.log(heavy);
console.log(heavy.explain());

const kept = await heavy.collect();
console.log(JSON.stringify(await kept.toRows()));

await dogs
  .sort("kg", { desc: true })
  .select((c) => ({
    shout: c.name.str.upper(),
    pounds: c.kg.mul(2.2046).round(1),
    stage: when(c.age.ge(10), "senior").otherwise("young"),
  }))
  .show();

await dogs.select("name", col("age").fillNull(0), col("age").isNull().alias("unknown")).show();

await dogs.select("name", "tricks").explode("tricks").show();

class Collar {
  constructor(readonly colour: string) {}
  describe(): string {
    return `a ${this.colour} collar`;
  }
}

const greet = func((name: string) => `Hello, ${name}!`, { returns: String });
await fromColumns({ name: ["Bo"], collar: [new Collar("red")] })
  .select((c) => ({
    greeting: greet(c.name),
    wears: c.collar.apply((collar) => collar.describe(), { returns: String }),
  }))
  .show();

const owners = fromColumns({ owner: ["Ada", "Lin"], city: ["Oslo", "Lima"] });
const byCity = dogs
  .join(owners, { on: "owner" })
  .groupBy("city")
  .agg((c) => ({ dogs: count(), meanKg: c.kg.mean() }))
  .sort("city");
await byCity.show();

await byCity.writeParquet("build/cities.parquet");
const cities = await readParquet("build/cities.parquet");
await (await sql`select city from ${cities} where dogs >= ${2}`).show();
