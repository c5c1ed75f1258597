// Sends one sealed pledge. The amount is a secret, so it is read from standard input, and is never an argument.
// Usage: echo AMOUNT | node client/pledge.js [TEST_ACCOUNT]

import { createInterface } from "node:readline";
import { Drive } from "./drive.js";
import { deployment, main, wallet } from "./project.js";

async function readAmount() {
  if (process.stdin.isTTY) process.stderr.write("Your pledge: ");
  for await (const line of createInterface({ input: process.stdin })) return line.trim();
  throw new Error("no pledge was given; type it, or pipe it in");
}

await main(async () => {
  const { app, descriptor } = deployment();
  const signer = wallet(app, process.argv[2]);
  const drive = await Drive.load(app, descriptor);
  const number = await drive.pledge(signer, await readAmount());
  console.log(`The pledge is on the board as number ${number}.`);
});
