// Opens the starter project's page in Chromium, pledges if told to, and waits for some words.
// Usage: node tutorial.mjs URL WORDS [ACCOUNT AMOUNT]

import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";

const { chromium } = createRequire(new URL("../../web/", import.meta.url))("playwright-core");
const [url, words, account, amount] = process.argv.slice(2);

const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
const page = await browser.newPage();
page.setDefaultTimeout(120_000);
try {
  await page.goto(url);
  if (account) {
    await page.getByLabel("Account").selectOption({ label: account });
    await page.getByLabel("Your pledge").fill(amount);
    await page.getByRole("button").click();
  }
  await page.getByText(words).waitFor();
} finally {
  console.log(await page.innerText("body"));
  await browser.close();
}
