/** A resampling weight is a 16-bit number with this many bits after the point. */
export const WEIGHT_BITS = 14;
