import fs from "node:fs";
import process from "node:process";

// Deno may lack the permission to read these. They then count as unset, and the error for a
// refused request says so.

/** An environment variable, or undefined if it is unset or empty. */
export function awsVariable(name: string): string | undefined {
  try {
    return process.env[name] || undefined;
  } catch {
    return undefined;
  }
}

/** The text of AWS's shared `credentials` or `config` file, or nothing if there is none. */
export function awsFile(name: "credentials" | "config"): string {
  const home = awsVariable("HOME") ?? awsVariable("USERPROFILE");
  const path = awsVariable(name === "config" ? "AWS_CONFIG_FILE" : "AWS_SHARED_CREDENTIALS_FILE") ??
    (home && `${home}/.aws/${name}`);
  try {
    return path ? fs.readFileSync(path, "utf8") : "";
  } catch {
    return "";
  }
}
