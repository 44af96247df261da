// Checks the format of all C, C++ and Rust, and compiles it with warnings as errors.

import { join } from "node:path";
import process from "node:process";
import { files, outputOf, pythonTool, ROOT, run } from "./support/commands.mjs";
import { installPython } from "./support/install.mjs";

const WARNINGS = ["-fsyntax-only", "-Wall", "-Wextra", "-Werror", "-Iffi/include"];

installPython();
const arrow = outputOf(pythonTool("python"), [
  "-c",
  "import pyarrow; print(pyarrow.get_include())",
]);

run(pythonTool("clang-format"), ["--dry-run", "--Werror", ...files("*.c", "*.cpp", "*.h")]);
run("cc", [...WARNINGS, ...files("*.c")]);
run("c++", [...WARNINGS, "-std=c++20", "-isystem", arrow, ...files("*.cpp")]);
// The header promises these standards to whoever includes it.
run("cc", [...WARNINGS, "-std=c99", "-pedantic", "-xc", "ffi/include/weft.h"]);
run("c++", [...WARNINGS, "-std=c++11", "-pedantic", "-xc++", "ffi/include/weft.h"]);

run("rustfmt", ["--check", "--edition=2024", ...files("*/lib.rs")]);
run("cargo", [
  "clippy",
  "--quiet",
  "--locked",
  "--manifest-path=examples/Cargo.toml",
  `--target-dir=${process.env.CARGO_TARGET_DIR ?? join(ROOT, ".cache", "cargo")}`,
  "--",
  "--deny=warnings",
]);
