import { viewAs } from "../../src/columns/mod.ts";
import { WeftError } from "../../src/support/mod.ts";
import { adapter, DISPOSER, type NativeFunction, type Signature } from "../adapter/mod.ts";
import { allocateLasting, findSymbol, functionAt, NATIVE_MEMORY } from "../system.ts";
import { isCutShort } from "./elf.ts";

const ABI_VERSION = 1;
const MAGIC_SYMBOL = "daft_module_magic";

export type Role = "scalar" | "aggregate";

const ASK: Signature = { parameters: ["context", "word", "word", "word", "word"], result: "int" };
const MERGE: Signature = { parameters: [...ASK.parameters, "word"], result: "int" };
const CALL: Signature = { parameters: [...MERGE.parameters, "word"], result: "int" };

const SIGNATURES = {
  name: { parameters: ["context"], result: "word" },
  get_return_field: ASK,
  get_state_schema: ASK,
  call: CALL,
  aggregate: CALL,
  combine: MERGE,
  finalize: MERGE,
  fini: { parameters: ["context"], result: "void" },
} satisfies Record<string, Signature>;

export type Member = keyof typeof SIGNATURES;

/** The members of each struct that follow its context, in order. */
const MEMBERS: Record<Role, readonly Member[]> = {
  scalar: ["name", "get_return_field", "call", "fini"],
  aggregate: [
    "name",
    "get_return_field",
    "get_state_schema",
    "aggregate",
    "combine",
    "finalize",
    "fini",
  ],
};

// An instance lives in native memory, so that its address is all another thread needs. In 64-bit
// words: users, function count, the module's name, free_string; then a role and a struct for each.
const HEADER = { users: 0, count: 1, name: 2, freeString: 3, words: 4 };
const ENTRY_WORDS = 9;

const instancesByPath = new Map<string, Instance>();
const instancesByAddress = new Map<number, Instance>();

/** One function that a library has defined. */
export class Entry {
  readonly role: Role;
  readonly context: bigint;
  readonly #addresses: BigUint64Array;

  constructor(words: BigUint64Array) {
    this.role = words[0] === 0n ? "scalar" : "aggregate";
    this.context = words[1];
    this.#addresses = words.subarray(2);
  }

  /** The members that are null pointers. */
  get missing(): Member[] {
    return MEMBERS[this.role].filter((_, i) => this.#addresses[i] === 0n);
  }

  get name(): string {
    const address = this.missing.includes("name") ? 0 : this.member("name")(this.context);
    return address === 0 ? "" : adapter().text(address);
  }

  member(member: Member): NativeFunction {
    const address = Number(this.#addresses[MEMBERS[this.role].indexOf(member)]);
    return functionAt(address, SIGNATURES[member]);
  }
}

/** The functions from one run of a library's `init`, shared by all sessions and threads. */
export class Instance {
  readonly address: number;
  readonly entries: readonly Entry[];
  readonly #header: BigUint64Array;
  readonly #users: Int32Array;

  /** Loads a library or joins its live instance. The caller owes one {@link release}. */
  static acquire(path: string): Instance {
    const known = instancesByPath.get(path);
    if (known?.join()) return known;
    const instance = Instance.at(initialise(path));
    instancesByPath.set(path, instance);
    return instance;
  }

  /** The instance that any thread of this process put at an address. It may have ended. */
  static at(address: number): Instance {
    if (!instancesByAddress.has(address)) instancesByAddress.set(address, new Instance(address));
    return instancesByAddress.get(address)!;
  }

  private constructor(address: number) {
    const count = NATIVE_MEMORY.int64(address + 8 * HEADER.count);
    const bytes = NATIVE_MEMORY.bytes(address, 8 * (HEADER.words + count * ENTRY_WORDS));
    this.address = address;
    this.#header = viewAs(BigUint64Array, bytes);
    this.#users = viewAs(Int32Array, bytes);
    this.entries = Array.from({ length: count }, (_, i) => {
      const start = HEADER.words + i * ENTRY_WORDS;
      return new Entry(this.#header.subarray(start, start + ENTRY_WORDS));
    });
  }

  get name(): string {
    return adapter().text(Number(this.#header[HEADER.name]));
  }

  /** Becomes a user, unless the last one has gone. */
  join(): boolean {
    for (;;) {
      const users = Atomics.load(this.#users, HEADER.users);
      if (users === 0) return false;
      if (Atomics.compareExchange(this.#users, HEADER.users, users, users + 1) === users) {
        return true;
      }
    }
  }

  /** Stops being a user. The last one, on whichever thread, runs every `fini`. */
  release(): void {
    if (Atomics.sub(this.#users, HEADER.users, 1) !== 1) return;
    for (const entry of this.entries) {
      if (!entry.missing.includes("fini")) entry.member("fini")(entry.context);
    }
  }

  /** Reads an error message that the library allocated, and has the library free it. */
  takeMessage(address: number): string {
    const message = adapter().text(address);
    functionAt(Number(this.#header[HEADER.freeString]), DISPOSER)(address);
    return message;
  }
}

function initialise(path: string): number {
  const [, name, init, freeString] = readModule(path);
  const words: bigint[] = [1n, 0n, name, freeString];
  const status = adapter().runInit(Number(init), (role, struct) => {
    const entry = new BigUint64Array(ENTRY_WORDS);
    entry[0] = role === "scalar" ? 0n : 1n;
    viewAs(Uint8Array, entry).set(struct, 8);
    words.push(...entry);
    words[HEADER.count]++;
  });
  const { address, bytes } = allocateLasting(words.length * 8);
  viewAs(BigUint64Array, bytes).set(words);
  const instance = Instance.at(address);
  const fault = status === 0
    ? instance.entries.map(entryFault).find((found) => found !== null)
    : `its init function failed with status ${status}`;
  if (!fault) return address;
  instance.release();
  throw loadError(path, `${fault}. Fix the extension, or tell its author.`);
}

function entryFault({ name, missing, role }: Entry): string | null {
  if (name === "") {
    return `it defines ${role === "scalar" ? "a scalar" : "an aggregate"} with no name`;
  }
  // A function with nothing to free may do without fini, though Daft would not allow that.
  const needed = missing.filter((member) => member !== "fini");
  return needed.length > 0 ? `its function ${name} has a null ${needed[0]} pointer` : null;
}

function readModule(path: string): BigUint64Array {
  if (isCutShort(path)) {
    throw loadError(path, "the file ends too early. Build it or download it again.");
  }
  const magic = findSymbol(path, MAGIC_SYMBOL);
  if (typeof magic === "string") {
    throw loadError(
      path,
      `${magic.replace(`${path}: `, "")}. It must be a shared library built for this system, ` +
        "and the libraries that it needs must be installed.",
    );
  }
  if (magic === 0) {
    throw loadError(
      path,
      `it is a library but no extension, as it does not export ${MAGIC_SYMBOL}. ` +
        "In C and C++, WEFT_MODULE from weft.h defines that function.",
    );
  }
  const module = viewAs(BigUint64Array, adapter().readModule(magic).slice());
  const version = Number(BigInt.asUintN(32, module[0]));
  if (version !== ABI_VERSION) {
    throw loadError(
      path,
      `it was built for version ${version} of the extension ABI, and Weft speaks version ` +
        `${ABI_VERSION}. Rebuild it, or use a release of it for version ${ABI_VERSION}.`,
    );
  }
  const missing = ["name", "init", "free_string"].find((_, i) => module[i + 1] === 0n);
  if (!missing) return module;
  throw loadError(path, `its module has a null ${missing} pointer. Fix the extension.`);
}

function loadError(path: string, fault: string): WeftError {
  return new WeftError("extension", `Cannot load the extension ${path}: ${fault}`);
}
