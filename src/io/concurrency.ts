const AT_ONCE = 16;

/** Maps in order, with a few calls under way at a time. After a failure it starts no more. */
export async function mapConcurrently<Item, Result>(
  items: readonly Item[],
  call: (item: Item) => Promise<Result>,
  atOnce = AT_ONCE,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  let failure: { index: number; error: unknown } | undefined;
  const work = async (): Promise<void> => {
    while (next < items.length && !failure) {
      const index = next++;
      try {
        results[index] = await call(items[index]);
      } catch (error) {
        // The earliest item's error, so that it does not depend on timing.
        if (index < ((failure as { index: number } | undefined)?.index ?? Infinity)) {
          failure = { index, error };
        }
      }
    }
  };
  await Promise.all(Array.from({ length: atOnce }, work));
  if (failure) throw failure.error;
  return results;
}
