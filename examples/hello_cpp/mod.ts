import { DataType, nativeFunction } from "@weft/dataframe";

/** Where `make` puts the library. */
export const library = new URL("./build/hello_cpp", import.meta.url);

/** "Ada" gives "Hello, Ada!". */
export const greet = nativeFunction("greet_cpp", { args: [String], returns: String });

/** "ff" gives 255. Text that is not hexadecimal throws in C++, which fails the query. */
export const parseHex = nativeFunction("parse_hex_cpp", {
  args: [String],
  returns: DataType.int64(),
});
