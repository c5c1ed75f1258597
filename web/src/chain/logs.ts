// Reads logs from endpoints that cap the range or size of an answer, each in its own way.

/** The most blocks asked for at once. */
const WIDEST_RANGE = 100_000;

/**
 * Yields what `read` gives for consecutive ranges that cover the blocks `first` to `last`. A refused
 * range is halved, and only a refusal of a single block is an error.
 */
export async function* inShrinkingRanges<T>(
  first: number,
  last: number,
  read: (from: number, to: number) => Promise<T>,
): AsyncGenerator<T> {
  let width = WIDEST_RANGE;
  for (let from = first; from <= last;) {
    const to = Math.min(last, from + width - 1);
    let answer: T;
    try {
      answer = await read(from, to);
    } catch (error) {
      if (to === from) throw error;
      width = Math.ceil((to - from + 1) / 2);
      continue;
    }
    yield answer;
    from = to + 1;
  }
}
