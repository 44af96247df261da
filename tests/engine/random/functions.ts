import { DataType, func } from "../../../mod.ts";

const returns = DataType.int64();
const negate = (x) => -x;
const countLate = (text) => Promise.resolve([...text].length);

export const sentNegated = func(negate, { returns, module: import.meta.url });
export const sentLength = func(countLate, { returns, module: import.meta.url });
const CLOSURES = [func(negate, { returns }), func(countLate, { returns })];

/** Closures stay on the calling thread, and so cannot go to a cluster. */
export const functions = { areSent: false };

export const negated = (x) => (functions.areSent ? sentNegated : CLOSURES[0])(x);
export const lateLength = (text) => (functions.areSent ? sentLength : CLOSURES[1])(text);
