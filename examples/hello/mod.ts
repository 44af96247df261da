import { DataType, nativeFunction } from "@weft/dataframe";

/** Where `cargo build --release` puts the library. */
export const library = new URL("../target/release/hello", import.meta.url);

/** "Ada" gives "Hello, Ada!". */
export const greet = nativeFunction("greet", { args: [String], returns: String });

/** An aggregate that counts the strings that are not null. */
export const stringCount = nativeFunction("string_count", {
  args: [String],
  returns: DataType.int64(),
});
