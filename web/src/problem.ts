// The one kind of error whose message is written for the bidder.

export class Problem extends Error {}

/** Narrows parsed JSON or a thrown value to something whose fields can be read. */
export function fields(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}
