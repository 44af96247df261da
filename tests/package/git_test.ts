import { cpSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { outputOf, ROOT, temporaryFolder } from "../support/programs.ts";
import { newProject } from "./installs.ts";
import { buildExtension, checkJob } from "./job.ts";

/** A repository of the working tree, so that changes count before they are committed. */
function newRepository() {
  const repository = temporaryFolder();
  const listed = (...flags) => outputOf("git", ["ls-files", "-z", ...flags]).split("\0");
  const deleted = listed("--deleted");
  for (const path of listed("--cached", "--others", "--exclude-standard")) {
    if (!deleted.includes(path)) cpSync(join(ROOT, path), repository.at(path));
  }
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "--message=Test"]]) {
    outputOf("git", args, { cwd: repository.path });
  }
  return repository;
}

test("the job runs on Bun from a git URL", () => {
  using repository = newRepository();
  using project = newProject();
  outputOf("bun", ["add", `git+${pathToFileURL(repository.path)}`], { cwd: project.path });
  buildExtension(project, ["bun", "node_modules/@weft/dataframe/src/cli/main.ts"]);
  checkJob(project, ["bun", "job.js"]);
});
