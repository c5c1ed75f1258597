import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { decodeJson, decodeText, oneLine } from "@ampc/client/internal/text.ts";
import { shellWord } from "../src/ui/parts.ts";
import { formatSpan, formatTime } from "../src/ui/time.ts";

test("a stranger's text cannot reorder, break or flood the page", () => {
  assert.equal(oneLine(" a\u202eb\u2066\n\n\0c ", 10), "ab c");
  assert.equal(oneLine("🎻".repeat(9), 3), "🎻🎻…");
});

test("a note that is not UTF-8, JSON or an object is simply empty", () => {
  assert.equal(decodeText("0x61ff"), "a\ufffd");
  for (const note of ["0x", "0xff", "0x6e756c6c", "0x37"]) assert.deepEqual(decodeJson(note), {});
});

test("a shell reads each word of a shown command as it is", () => {
  const url = "https://example.org/?a=1&b='$HOME';c";
  assert.equal(execFileSync("sh", ["-c", `printf %s ${shellWord(url)}`], { encoding: "utf8" }), url);
});

test("any time in the terms can be shown", () => {
  assert.equal(formatTime(2n ** 64n - 1n), "after the year 9999");
  assert.deepEqual([-1n, 61n, 3900n, 90_000n].map(formatSpan), ["0 s", "1 min 01 s", "1 h 05 min", "1 d 01 h"]);
});
