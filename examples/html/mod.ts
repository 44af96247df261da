// Typed wrappers for daft-html, an HTML5 parser. From the project's root, this gets the binary:
//   python3 -m pip install --no-deps --target examples/html/build daft-html==0.1.0
import { type Expression, getFunction, nativeFunction, type Typed } from "@weft/dataframe";

export const library = new URL("./build/daft_html", import.meta.url);

/** The visible text. */
export const toText = nativeFunction("html_to_text", { args: [String], returns: String });

/** The page's title, or null. */
export const title = nativeFunction("html_get_title", { args: [String], returns: String });

/** How much of the page is visible text, from 0 to 1. */
export const textRatio = nativeFunction("html_text_ratio", { args: [String], returns: Number });

/** The `href` of each link. */
export const links = nativeFunction("html_extract_links", { args: [String], returns: [String] });

/** Each table, as Markdown. */
export const tables = nativeFunction("html_extract_tables", { args: [String], returns: [String] });

type Pages = Typed<string | null>;

// The library reads a name or a selector from the first row alone, so these take plain strings.

/** The `content` of the first `<meta>` with that `name` or `property`. */
export function meta(page: Pages, name: string): Expression<string | null> {
  return getFunction("html_extract_meta", page, name);
}

/** The text of the first element that a CSS selector matches. */
export function text(page: Pages, selector: string): Expression<string | null> {
  return getFunction("html_extract_text", page, selector);
}

/** An attribute of the first element that a CSS selector matches. */
export function attribute(page: Pages, selector: string, name: string): Expression<string | null> {
  return getFunction("html_get_attribute", page, selector, name);
}

/** Whether a CSS selector matches any element. */
export function has(page: Pages, selector: string): Expression<boolean | null> {
  return getFunction("html_has_element", page, selector);
}

/** How many elements a CSS selector matches. */
export function count(page: Pages, selector: string): Expression<number | null> {
  return getFunction("html_count_elements", page, selector);
}
