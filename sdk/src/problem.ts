// The one kind of error whose message is written for the user.

/** A failure whose message can be shown as it is. */
export class Problem extends Error {
  override name = "Problem";
}

/** Narrows parsed JSON or a thrown value to something whose fields can be read. */
export function fields(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}
