// The page: pledges to the latest drive, and follows it to its result.

import { BrowserProvider, Wallet } from "ethers";
import app from "../app.json";
import { Drive } from "../client/drive.js";
import descriptor from "../descriptor.json";

const BROWSER_WALLET = "wallet";
const POLL_MS = 2000;

const form = document.querySelector("form");
const { account, amount } = form.elements;

function show(id, text) {
  document.getElementById(id).textContent = text;
}

function showError(error) {
  show("message", error.shortMessage ?? error.message);
}

async function signer(drive) {
  if (account.value !== BROWSER_WALLET) return new Wallet(app.testKeys[account.value], drive.contract.runner);
  if (!window.ethereum) throw new Error("This browser has no wallet. Install one, and load the page again.");
  return new BrowserProvider(window.ethereum).getSigner();
}

async function pledge(drive) {
  form.inert = true;
  try {
    const number = await drive.pledge(await signer(drive), amount.value.trim(), (step) => show("message", step));
    show("message", `Your pledge is on the board as number ${number}.`);
    amount.value = "";
  } finally {
    form.inert = false;
  }
}

async function follow(drive) {
  for await (const { stage, inputs } of drive.job.follow()) {
    show("progress", `The goal is ${drive.job.publics.goal}. The drive is ${stage}, with ${inputs.length} pledges.`);
    form.hidden = stage !== "open";
  }
  await drive.job.result();
  show("message", "The result is proved. A relayer, or `node client/result.js`, hands it to the contract.");
  while (!(await drive.outcome())) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  show("message", `The contract says: ${await drive.outcome()}.`);
}

async function start() {
  app.testKeys.forEach((_, number) => account.add(new Option(`Test account ${number}`, number)));
  account.add(new Option("My browser's wallet", BROWSER_WALLET));
  const drive = await Drive.load(app, descriptor);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    pledge(drive).catch(showError);
  });
  await follow(drive);
}

start().catch(showError);
