import { func } from "../../mod.ts";

export const isPrime = func((n: number) => {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false;
  return n > 1;
}, { returns: Boolean, module: import.meta.url });
