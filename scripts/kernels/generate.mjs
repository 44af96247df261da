const JS_TYPES = { void: "void", i64: "bigint", u64: "bigint" };

/** The text of src/kernels/generated.ts: the modules, and their kernels' types. */
export function generatedSource(modules) {
  const kernels = modules.flatMap(({ kernels }) => kernels);
  const names = kernels.map(({ name }) => name);
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated) throw new Error(`Two kernels are named ${repeated}.`);
  const unsigned = kernels.filter(({ result }) => result === "usize" || result === "u32");
  return [
    "// deno-fmt-ignore-file",
    "// Built from ./assembly by `npm run kernels`. Do not edit it.",
    "",
    "export interface Kernels {",
    ...kernels.map(signatureOf),
    "}",
    "",
    "export const UNSIGNED_RESULTS: readonly string[] = [",
    ...unsigned.map(({ name }) => `  "${name}",`),
    "];",
    "",
    "export const MODULES_BASE64: readonly string[] = [",
    ...modules.flatMap((
      { folder, bytes },
    ) => [`  // ${folder}`, `  "${bytes.toString("base64")}",`]),
    "];",
    "",
  ].join("\n");
}

function signatureOf({ name, parameters, result }) {
  const list = parameters.map(([parameter, type]) =>
    `${parameter}: ${type === "bool" ? "boolean" : JS_TYPES[type] ?? "number"}`
  );
  return `  ${name}(${list.join(", ")}): ${JS_TYPES[result] ?? "number"};`;
}
