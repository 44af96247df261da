// The files of a new extension, for `weft new-extension`.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { attempt, statusOf } from "../src/host/files.ts";
import { quote, WeftError } from "../src/support/mod.ts";

const WITH_MAKE = { build: "make", output: "build", sdk: "include/weft.h", sdkAt: "weft.h" };

/** `sdk` is copied from this folder into the project, which then builds anywhere. */
export const LANGUAGES = {
  c: { ...WITH_MAKE, source: "extension.c" },
  cpp: { ...WITH_MAKE, source: "extension.cpp" },
  rust: {
    build: "cargo build --release --target-dir build",
    output: "build/release",
    sdk: "rust",
    sdkAt: "weft-extension",
    source: "src/lib.rs",
  },
} as const;

export type Language = keyof typeof LANGUAGES;

const PLACEHOLDER_NAME = "my_extension";

/** Fills a folder that is new or empty. Its last name is the extension's. */
export function writeProject(folder: string, language: Language): void {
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
  const weft = fileURLToPath(new URL("..", import.meta.url));
  attempt("write", folder, () => {
    for (const [file, text] of filesOf(path.join(weft, "ffi"), language, name)) {
      fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
      fs.writeFileSync(path.join(folder, file), text);
    }
    writePackage(fs.realpathSync(folder), name, weft);
  });
}

function* filesOf(home: string, language: Language, name: string): Generator<[string, string]> {
  const settings: Record<string, string> = LANGUAGES[language];
  for (const set of ["common", language]) {
    for (const [file, template] of readTree(path.join(home, "templates", set))) {
      const text = template.replaceAll(PLACEHOLDER_NAME, name.replaceAll("-", "_"))
        .replace(/\{\{(\w+)\}\}/g, (_, key) => settings[key]);
      yield [file.replace(/\.template$/, "").replace(/^gitignore$/, ".gitignore"), text];
    }
  }
  yield* readTree(path.join(home, settings.sdk), settings.sdkAt);
}

/** Each file at or below `source`, with its path below `target`. */
function* readTree(source: string, target = ""): Generator<[string, string]> {
  if (statusOf(source)?.kind === "file") return yield [target, fs.readFileSync(source, "utf8")];
  for (const entry of fs.readdirSync(source)) {
    if (entry !== "target") yield* readTree(path.join(source, entry), path.join(target, entry));
  }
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
  fs.writeFileSync(path.join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  const links = { "@weft/dataframe": "", "@types/node": "node_modules/@types/node" };
  for (const [linked, inWeft] of Object.entries(links)) {
    const link = path.join(folder, "node_modules", linked);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(path.join(weft, inWeft), link);
  }
}
