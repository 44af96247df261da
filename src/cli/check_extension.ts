import { locateLibrary } from "../../ffi/extension/locate.ts";
import type { NativeRef } from "../../ffi/extension/reference.ts";
import { ISOLATED, probeInChild } from "../../ffi/isolation/parent.ts";
import { writeOutput } from "../host/terminal.ts";
import { plural } from "../support/mod.ts";
import { parseArguments, UsageError } from "./usage.ts";

const SHOWN_SIGNATURES = 4;

/** Lists a library's functions and tries each in a process of its own. A fault gives status 1. */
export function checkExtensionCommand(args: string[]): number {
  const { operands } = parseArguments(args, []);
  if (operands.length !== 1) throw new UsageError("Give the path of one library.");
  const path = locateLibrary(operands[0]);
  const { name, refs } = ISOLATED.open(path);
  writeOutput(`${name} (${path})\n`);
  let faultCount = 0;
  for (const ref of refs) {
    const { signatures, faults } = isReplaced(ref, refs)
      ? { signatures: [], faults: ["A later function has the same name, and replaces it."] }
      : probeInChild(ref);
    const lines = signatures.slice(0, SHOWN_SIGNATURES);
    if (signatures.length > lines.length) {
      lines.push(`and ${signatures.length - lines.length} more`);
    }
    lines.push(...faults.map((fault) => `FAULT: ${fault}`));
    if (lines.length === 0) lines.push("not checked: it refused all the sample arguments");
    writeOutput(`\n${ref.name} (${ref.role})\n${lines.join("\n").replace(/^/gm, "  ")}\n`);
    faultCount += faults.length;
  }
  writeOutput(`\n${plural(refs.length, "function")}, ${plural(faultCount, "fault")}\n`);
  return faultCount === 0 ? 0 : 1;
}

function isReplaced(ref: NativeRef, refs: readonly NativeRef[]): boolean {
  return refs.findLast(({ name }) => name.toLowerCase() === ref.name.toLowerCase()) !== ref;
}
