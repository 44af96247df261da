import { checkCount, quote, suggest, WeftError } from "../support/mod.ts";
import {
  type Field,
  MAX_DECIMAL_DIGITS,
  type SimpleKind,
  type TimeUnit,
  type Type,
} from "./type.ts";

// INT8 is left out: it means 8 bytes in SQL and 8 bits in `DataType`, so either guess misleads.
const SPELLINGS: Partial<Record<SimpleKind, string>> = {
  null: "NULL",
  bool: "BOOL BOOLEAN",
  int8: "TINYINT",
  int16: "SMALLINT INT16 INT2",
  int32: "INT INTEGER INT32 INT4",
  int64: "BIGINT INT64 LONG",
  uint8: "UTINYINT UINT8",
  uint16: "USMALLINT UINT16",
  uint32: "UINTEGER UINT32",
  uint64: "UBIGINT UINT64",
  float32: "REAL FLOAT FLOAT4 FLOAT32",
  float64: "DOUBLE FLOAT8 FLOAT64",
  string: "TEXT STRING VARCHAR CHAR",
  binary: "BLOB BYTEA BYTES BINARY VARBINARY",
  uuid: "UUID",
  date: "DATE",
  interval: "INTERVAL",
};

const timestamp = (unit: TimeUnit, zone: string | null = null): Type => ({
  kind: "timestamp",
  unit,
  zone,
});

const NAMED_TYPES = new Map<string, Type>([
  ...Object.entries(SPELLINGS).flatMap(([kind, names]) =>
    names.split(" ").map((name): [string, Type] => [name, { kind: kind as SimpleKind }])
  ),
  ["TIME", { kind: "time", unit: "us" }],
  ["DATETIME", timestamp("us")],
  ["TIMESTAMP", timestamp("us")],
  ["TIMESTAMP_S", timestamp("s")],
  ["TIMESTAMP_MS", timestamp("ms")],
  ["TIMESTAMP_NS", timestamp("ns")],
  ["TIMESTAMPTZ", timestamp("us", "UTC")],
]);

/** A decimal type, checked. */
export function decimalType(precision: number, scale: number): Type {
  checkCount("A decimal's precision", precision, 1);
  checkCount("A decimal's scale", scale);
  if (precision <= MAX_DECIMAL_DIGITS && scale <= precision) {
    return { kind: "decimal128", precision, scale };
  }
  throw new WeftError(
    "type",
    `Decimal(${precision}, ${scale}) is out of range: the precision is at most ` +
      `${MAX_DECIMAL_DIGITS} and the scale at most the precision.`,
  );
}

/** Reads a SQL type name such as `DECIMAL(10,2)`, `INT[]` or `STRUCT(a INT, b TEXT)`. */
export function parseSqlType(text: string): Type {
  const parser = new TypeParser(text);
  const type = parser.type();
  parser.expect(undefined);
  return type;
}

class TypeParser {
  readonly #text: string;
  readonly #tokens: string[];

  constructor(text: string) {
    this.#text = text;
    this.#tokens = text.match(/"(?:[^"]|"")*"|[\p{L}\p{N}_]+|\S/gu) ?? [];
  }

  type(): Type {
    let type = this.#base();
    while (this.#accept("[")) {
      if (this.#accept("]")) type = { kind: "list", item: type };
      else {
        type = { kind: "fixedSizeList", item: type, size: this.#number(1) };
        this.expect("]");
      }
    }
    return type;
  }

  expect(token: string | undefined): void {
    if (!this.#accept(token)) this.#fail(`Expected ${token ? quote(token) : "nothing more"}.`);
  }

  #base(): Type {
    const name = this.#tokens.shift()?.toUpperCase() ?? "";
    if (name === "DECIMAL" || name === "NUMERIC") {
      if (this.#tokens[0] !== "(") return decimalType(18, 3);
      return this.#inBrackets(() =>
        decimalType(this.#number(1), this.#accept(",") ? this.#number(0) : 0)
      );
    }
    if (name === "STRUCT") {
      return this.#inBrackets(() => ({ kind: "struct", fields: this.#fields() }));
    }
    if (name === "MAP") {
      return this.#inBrackets(() => {
        const key = this.type();
        this.expect(",");
        return { kind: "map", key, value: this.type() };
      });
    }
    if (name === "DOUBLE") this.#accept("PRECISION");
    if (name === "TIMESTAMP" && this.#accept("WITH")) {
      this.expect("TIME");
      this.expect("ZONE");
      return timestamp("us", "UTC");
    }
    if (name === "INT8") this.#fail("Write TINYINT for 8 bits or BIGINT for 8 bytes.");
    const type = NAMED_TYPES.get(name) ?? this.#fail(suggest(name, [...NAMED_TYPES.keys()]));
    if (type.kind === "string" && this.#tokens[0] === "(") this.#inBrackets(() => this.#number(1));
    return type;
  }

  #fields(): Field[] {
    const fields: Field[] = [];
    do {
      const token = this.#tokens.shift() ?? this.#fail("Expected a member's name.");
      const name = token.startsWith('"') ? token.slice(1, -1).replaceAll('""', '"') : token;
      if (fields.some((field) => field.name === name)) this.#fail(`${quote(name)} appears twice.`);
      fields.push({ name, type: this.type() });
    } while (this.#accept(","));
    return fields;
  }

  #inBrackets<T>(parse: () => T): T {
    this.expect("(");
    const result = parse();
    this.expect(")");
    return result;
  }

  #number(least: number): number {
    const token = this.#tokens.shift() ?? "";
    if (/^\d{1,9}$/.test(token) && Number(token) >= least) return Number(token);
    return this.#fail(`Expected a whole number of at least ${least}.`);
  }

  #accept(token: string | undefined): boolean {
    if (this.#tokens[0]?.toUpperCase() !== token) return false;
    this.#tokens.shift();
    return true;
  }

  #fail(advice: string): never {
    throw new WeftError("type", `${quote(this.#text)} is not a SQL type. ${advice}`);
  }
}
