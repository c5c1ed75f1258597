// Registers the script, deploys the contract, and opens a drive.
// Usage: node client/deploy.js GOAL

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Contract, ContractFactory, parseEther } from "ethers";
import { compile } from "./compile.js";
import { Drive } from "./drive.js";
import { findChain, main, root, wallet } from "./project.js";

const DURATION = 24 * 60 * 60;
const ACCEPTANCE_TIMEOUT_MS = 300_000;
const BOARD_ABI = [
  "function programShape(bytes32) view returns ((uint8, uint16 batch, uint32, bool, uint256[], uint256[], uint16, bytes32), uint16)",
];

/** Runs `ampc`, and gives the JSON that it prints. */
function ampc(...args) {
  const ran = spawnSync("ampc", args, { cwd: root, encoding: "utf8", stdio: ["inherit", "pipe", "inherit"] });
  if (ran.error) throw new Error(`cannot run ampc (${ran.error.code}); put it on the PATH`);
  if (ran.status !== 0) throw new Error(`\`ampc ${args.slice(0, 2).join(" ")}\` failed`);
  return JSON.parse(ran.stdout);
}

function write(name, value) {
  writeFileSync(join(root, name), `${JSON.stringify(value, null, 2)}\n`);
}

/** The most rounds that a drive can take, which its pot must cover. */
async function mostRounds(board, program, contract) {
  const [schema] = await new Contract(board, BOARD_ABI, contract.runner).programShape(program);
  return ((await contract.MOST_PLEDGES()) + schema.batch - 1n) / schema.batch + 1n;
}

await main(async () => {
  const goal = process.argv[2] ?? "";
  if (!/^\d+$/.test(goal)) throw new Error("give the goal as a whole number: node client/deploy.js 1000");
  const rate = parseEther(process.env.RATE ?? "0");
  const chain = findChain();

  const { program } = ampc("program", "register", "program.rhai", "--json");
  const descriptor = ampc("program", "export", "--program", program, "--types", "program.d.ts");
  console.log(`program  ${program}`);

  const { abi, bytecode } = compile("Pledges");
  const contract = await new ContractFactory(abi, bytecode, wallet(chain)).deploy(
    chain.board,
    chain.committee,
    program,
  );
  await contract.waitForDeployment();
  console.log(`contract ${contract.target}`);

  const pot = rate * (await mostRounds(chain.board, program, contract));
  const receipt = await (await contract.open(goal, DURATION, rate, { value: pot })).wait();
  const { job } = receipt.logs.find(({ eventName }) => eventName === "Opened").args;
  console.log(`job      ${job}`);

  const app = { version: 1, ...chain, contract: contract.target, job, abi };
  write("descriptor.json", descriptor);
  write("app.json", app);

  const drive = await Drive.load(app, descriptor);
  const signal = AbortSignal.timeout(ACCEPTANCE_TIMEOUT_MS);
  await drive.job
    .until(({ accepted }) => accepted, { signal })
    .catch((error) => {
      throw signal.aborted
        ? new Error("the committee has not accepted the job; check its policy and its price")
        : error;
    });
  console.log("The committee has accepted the drive.");
});
