// What the page keeps in the browser between visits. A browser may refuse to keep anything.

const PREFIX = "ampc/";

/** Returns whether the value was stored. */
export function remember(key: string, value: string): boolean {
  try {
    localStorage.setItem(PREFIX + key, value);
    return true;
  } catch {
    return false;
  }
}

export function recall(key: string): string | null {
  return available()?.getItem(PREFIX + key) ?? null;
}

export function forget(key: string): void {
  available()?.removeItem(PREFIX + key);
}

/** The rest of each key that begins with `start`. */
export function keysAfter(start: string): string[] {
  const whole = PREFIX + start;
  const keys = Object.keys(available() ?? {}).filter((key) => key.startsWith(whole));
  return keys.map((key) => key.slice(whole.length));
}

function available(): Storage | null {
  try {
    return localStorage;
  } catch {
    return null;
  }
}
