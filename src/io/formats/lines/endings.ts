/** Each ending, and the same as a compressed file has it. */
export function withCompressedEndings(endings: readonly string[]): string[] {
  return endings.flatMap((ending) => [ending, `${ending}.gz`, `${ending}.zst`]);
}
