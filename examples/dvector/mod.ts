import { type Expression, getFunction, type Operand } from "@weft/dataframe";

/** Where `cargo build --release` puts the library. */
export const library = new URL("../target/release/dvector", import.meta.url);

/** A column of lists, fixed-size lists or embeddings, or one vector for every row. */
type Vectors<Item> = Operand<ArrayLike<Item | null>>;

type Distance<Item> = (a: Vectors<Item>, b: Vectors<Item>) => Expression<number | null>;

// These take several types, so their signatures are written out, not made by nativeFunction.
function distance<Item>(name: string): Distance<Item> {
  return (a, b) => getFunction(name, a, b);
}

/** The Euclidean distance. */
export const l2 = distance<number>("dvector_l2");

/** The inner product, negated so that nearer is smaller. */
export const innerProduct = distance<number>("dvector_inner_product");

/** One minus the cosine of the angle. It is NaN if either vector is zero. */
export const cosine = distance<number>("dvector_cosine");

/** The sum of the absolute differences. */
export const l1 = distance<number>("dvector_l1");

/** How many bits differ. */
export const hamming = distance<boolean>("dvector_hamming");

/** One minus the share of the set bits that both vectors have. */
export const jaccard = distance<boolean>("dvector_jaccard");
