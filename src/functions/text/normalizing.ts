// Bringing different spellings of a text to one form.

import { STRING } from "../../types/mod.ts";
import { BOOLEAN, choice, onValues, optional, TEXT } from "../makers/mod.ts";

const FLAG = optional(BOOLEAN, false);
/** The Soundex digit of each letter. H and W have none and do not part two others. */
const SOUNDEX_DIGITS = "0123012-02245501262301-202";

export const unicodeNormalize = onValues("unicodeNormalize", {
  takes: [TEXT, optional(choice("form", ["nfc", "nfd", "nfkc", "nfkd"]), "nfc")],
  returns: STRING,
  run: (text: string, form: string) => text.normalize(form.toUpperCase()),
});

export const stripAccents = onValues("stripAccents", {
  takes: [TEXT],
  returns: STRING,
  run: (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "").normalize("NFC"),
});

/** Takes whether to drop ASCII punctuation, lower the case, decompose, and tidy white space. */
export const normalize = onValues("normalize", {
  takes: [TEXT, FLAG, FLAG, FLAG, FLAG],
  returns: STRING,
  run(text: string, punctuation: boolean, lowers: boolean, decomposes: boolean, spaces: boolean) {
    if (punctuation) text = text.replace(/[!-/:-@[-`{-~]/g, "");
    if (lowers) text = text.toLowerCase();
    if (decomposes) text = text.normalize("NFD");
    return spaces ? text.replace(/\p{White_Space}+/gu, " ").replace(/^ | $/g, "") : text;
  },
});

/** The American Soundex code. Text that does not start with an ASCII letter stays as it is. */
export const soundex = onValues("soundex", {
  takes: [TEXT],
  returns: STRING,
  run(text: string) {
    if (!/^[A-Za-z]/.test(text)) return text;
    const digitAt = (i: number): string => SOUNDEX_DIGITS[(text.charCodeAt(i) | 32) - 97] ?? "0";
    let [code, previous] = [text[0].toUpperCase(), digitAt(0)];
    for (let i = 1; i < text.length && code.length < 4; i++) {
      const digit = digitAt(i);
      if (digit === "-") continue;
      if (digit !== "0" && digit !== previous) code += digit;
      previous = digit;
    }
    return code.padEnd(4, "0");
  },
});
