import type { StreamCompression } from "../../../host/compression.ts";
import { checkFlag } from "../../../support/mod.ts";
import type { FormatWriter } from "../../file_format.ts";
import { COMMA, LF } from "../lines/ascii.ts";
import { chooseCompression, chunkEncoder, packed } from "../printing/chunks.ts";
import { memberPrefixes } from "../printing/printable.ts";
import { printObject } from "../printing/values.ts";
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
    const prefixes = memberPrefixes(fields.map(({ name }) => name));
    return chunkEncoder({
      print(output, columns, start, end) {
        for (let row = start; row < end; row++) {
          printObject(output, prefixes, columns, row);
          if (array) output.byte(COMMA);
          output.byte(LF);
        }
      },
      // Only the framer knows whether more rows follow.
      endChunk: (output) => void (output.at -= array ? 2 : 0),
    }, compression);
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
