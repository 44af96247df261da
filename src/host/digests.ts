import { createHash } from "node:crypto";

/** For protocols that ask for it. The web's own cryptography has no MD5. */
export function md5(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(createHash("md5").update(bytes).digest());
}
