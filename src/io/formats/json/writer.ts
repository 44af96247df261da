import type { StreamCompression } from "../../../host/compression.ts";
import { checkFlag } from "../../../support/mod.ts";
import type { FormatWriter } from "../../file_format.ts";
import { BACKSLASH } from "../lines/ascii.ts";
import { chooseCompression, chunkEncoder, packed } from "../printing/chunks.ts";
import { printJson } from "../printing/values.ts";
import { WRITE_OPTIONS } from "./options.ts";

interface Settings {
  readonly array: boolean;
  readonly compression: StreamCompression | null;
}

export const writer: FormatWriter<Settings, void> = {
  options: WRITE_OPTIONS,

  prepare(_fields, options, fileName) {
    const { compression, ending } = chooseCompression(options.compression, fileName);
    const array = checkFlag("array", options.array ?? false);
    return { settings: { array, compression }, extension: `.json${ending}` };
  },

  encoder(fields, { array, compression }) {
    const keys = fields.map(({ name }, i) => `${i === 0 ? "{" : ","}${JSON.stringify(name)}:`);
    const style = {
      marks: [...keys, array ? "},\n" : "}\n"],
      nullText: "null",
      plainText: { special: BACKSLASH, isQuoted: true },
      printCell: printJson,
    };
    // Only the framer knows whether more rows follow.
    return chunkEncoder(style, compression, (output) => void (output.at -= array ? 2 : 0));
  },

  framer(_, { array, compression }) {
    const nothing = new Uint8Array(0);
    let chunks = 0;
    return {
      header: () => array ? packed("[\n", compression) : nothing,
      frame: ({ bytes }) => ++chunks > 1 && array ? [packed(",\n", compression), bytes] : [bytes],
      footer() {
        if (array) return packed(chunks > 0 ? "\n]\n" : "]\n", compression);
        return chunks > 0 ? nothing : packed("", compression);
      },
    };
  },
};
