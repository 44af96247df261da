// The files of a new extension, for `weft new-extension`.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { attempt, readUrl, statusOf } from "../src/host/files.ts";
import { quote, WeftError } from "../src/support/mod.ts";

const COMMON = ["README.md", "gitignore", "mod.ts", "mod_test.ts"].map((name) =>
  `${name}.template`
);
const RUST_SDK = ["aggregate", "boundary", "lib", "scalar", "session"].map((name) =>
  `src/${name}.rs`
);
const WITH_MAKE = {
  build: "make",
  output: "build",
  recipe: "Makefile",
  sdk: { from: "include", to: "", files: ["weft.h"] },
};

/**
 * `sdk` is copied from this folder into the project, which then builds anywhere. Files are named
 * one by one, since a folder on JSR cannot be listed.
 */
export const LANGUAGES = {
  c: { ...WITH_MAKE, source: "extension.c" },
  cpp: { ...WITH_MAKE, source: "extension.cpp" },
  rust: {
    build: "cargo build --release --target-dir build",
    output: "build/release",
    recipe: "Cargo.toml.template",
    sdk: { from: "rust", to: "weft-extension", files: ["Cargo.toml", ...RUST_SDK] },
    source: "src/lib.rs",
  },
} as const;

export type Language = keyof typeof LANGUAGES;

const WEFT = new URL("..", import.meta.url);
const PLACEHOLDER_NAME = "my_extension";

/** Fills a folder that is new or empty. Its last name is the extension's. */
export async function writeProject(folder: string, language: Language): Promise<void> {
  const name = path.basename(path.resolve(folder));
  if (!/^[a-z][a-z\d_-]{0,63}$/.test(name)) {
    throw new WeftError(
      "extension",
      `${quote(name)} cannot name an extension. Start with a lower-case letter, and go on with ` +
        "at most 63 more, or digits, _ and -.",
    );
  }
  if (statusOf(folder) && attempt("write", folder, () => fs.readdirSync(folder)).length > 0) {
    throw new WeftError("io", `The folder ${folder} is not empty. Choose another name.`);
  }
  const files = await filesOf(language, name);
  attempt("write", folder, () => {
    for (const [file, text] of files) {
      fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
      fs.writeFileSync(path.join(folder, file), text);
    }
    if (WEFT.protocol === "file:") writePackage(fs.realpathSync(folder), name, fileURLToPath(WEFT));
    else writeJson(folder, "deno.json", { imports: { "@weft/dataframe": `${WEFT}mod.ts` } });
  });
}

async function filesOf(language: Language, name: string): Promise<Map<string, string>> {
  const { sdk, ...settings } = LANGUAGES[language];
  const sets = { common: COMMON, [language]: [settings.recipe, settings.source] };
  const files = new Map<string, string>();
  for (const [set, templates] of Object.entries(sets)) {
    for (const file of templates) {
      const text = (await ownFile(`templates/${set}/${file}`))
        .replaceAll(PLACEHOLDER_NAME, name.replaceAll("-", "_"))
        .replace(/\{\{(\w+)\}\}/g, (_, key: keyof typeof settings) => settings[key]);
      files.set(file.replace(/\.template$/, "").replace(/^gitignore$/, ".gitignore"), text);
    }
  }
  for (const file of sdk.files) {
    files.set(path.join(sdk.to, file), await ownFile(`${sdk.from}/${file}`));
  }
  return files;
}

/** A file of Weft's ffi folder, which is on disk or on the web. */
async function ownFile(file: string): Promise<string> {
  return new TextDecoder().decode(await readUrl(new URL(`ffi/${file}`, WEFT)));
}

function writeJson(folder: string, file: string, value: object): void {
  fs.writeFileSync(path.join(folder, file), `${JSON.stringify(value, null, 2)}\n`);
}

/** Links this copy of Weft as `npm install` would, so that the test runs with no download. */
function writePackage(folder: string, name: string, weft: string): void {
  const manifest = {
    name,
    version: "0.1.0",
    type: "module",
    exports: "./mod.ts",
    devDependencies: {
      "@types/node": "*",
      "@weft/dataframe": `file:${path.relative(folder, weft)}`,
    },
  };
  writeJson(folder, "package.json", manifest);
  const links = { "@weft/dataframe": "", "@types/node": "node_modules/@types/node" };
  for (const [linked, inWeft] of Object.entries(links)) {
    if (!statusOf(path.join(weft, inWeft))) continue;
    const link = path.join(folder, "node_modules", linked);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(path.join(weft, inWeft), link);
  }
}
