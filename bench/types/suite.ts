// The compiler's time for one file of tests/types, without that for reading or checking Weft itself.

import { join } from "node:path";
import ts from "typescript";
import { ROOT, type Suite } from "../harness/suite.ts";

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  noEmit: true,
  allowImportingTsExtensions: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.NodeNext,
  types: ["node"],
};

export default {
  cases: ["long_chain", "frames"],
  isolatesCases: true,
  engines: {
    weft: {
      runtimes: ["deno"],
      open(name) {
        const file = join(ROOT, "tests", "types", `${name}.ts`);
        const program = ts.createProgram([file], OPTIONS);
        // Making the checker binds every file.
        program.getTypeChecker();
        return {
          // The compiler keeps what it has worked out, so only a first run is a measure.
          runs: 0,
          run: () => program.getSemanticDiagnostics(program.getSourceFile(file)),
          answer([problem]: ts.Diagnostic[]) {
            if (problem) {
              throw new Error(ts.flattenDiagnosticMessageText(problem.messageText, "\n"));
            }
            // Unlike the time, this does not depend on the machine.
            console.error(`${name}: ${program.getInstantiationCount()} instantiations`);
            return null;
          },
        };
      },
    },
  },
} satisfies Suite;
