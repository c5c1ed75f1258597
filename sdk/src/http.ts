// Fetches JSON from a server that may be slow, or may answer without end.

const MOST_BYTES = 32 << 20;

export interface JsonAnswer {
  status: number;
  /** Null if the body is not JSON. */
  json: unknown;
}

/** Posts `body` if there is one. Throws if no whole answer comes in time, or if it is too large. */
export async function fetchJson(url: string, timeoutMs: number, body?: string): Promise<JsonAnswer> {
  const post = body === undefined ? {} : { method: "POST", headers: { "content-type": "application/json" }, body };
  const response = await fetch(url, { ...post, signal: AbortSignal.timeout(timeoutMs) });
  const text = response.body ? await readText(response.body) : "";
  try {
    return { status: response.status, json: JSON.parse(text) };
  } catch {
    return { status: response.status, json: null };
  }
}

export class TooLarge extends Error {}

async function readText(body: ReadableStream<Uint8Array>): Promise<string> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let text = "";
  let bytes = 0;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    bytes += chunk.value.length;
    if (bytes > MOST_BYTES) {
      await reader.cancel();
      throw new TooLarge(`the answer has more than ${MOST_BYTES >> 20} MiB`);
    }
    text += decoder.decode(chunk.value, { stream: true });
  }
  return text + decoder.decode();
}

/** Throws the signal's reason as soon as there is one. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  await new Promise<void>((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, ms);
    signal?.addEventListener("abort", wake);
  });
  signal?.throwIfAborted();
}
