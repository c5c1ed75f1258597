// The package's tarball in a fresh project, against `ampc devnet` on each curve.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { after, before, describe, test } from "node:test";
import { Contract, ContractFactory, id, type HDNodeWallet } from "ethers";
import { Devnet } from "../support/devnet.ts";
import { Project, run } from "../support/project.ts";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const VALUES = { 'age */ "é"': 40, scores: [1, 2, 3] };
const PATIENTLY = { timeout: 600_000 };

const project = new Project();
let app: Awaited<ReturnType<Project["build"]>>;

before(() => project.install());
after(() => project.remove());

/** A devnet with the program under some schemes, and a relayer for them. */
class Venue {
  net!: Devnet;
  readonly descriptors: Record<string, { program: string }> = {};
  private relayer!: Awaited<ReturnType<Devnet["relayer"]>>;

  /** Registers the hooks of the suite that calls it. */
  constructor(curve: string, schemes: string[]) {
    before(async () => {
      this.net = await Devnet.start("--curve", curve);
      for (const scheme of schemes) {
        this.descriptors[scheme] = await this.register("points.rhai", "program.d.ts", "--param", `scheme=${scheme}`);
      }
      const programs = Object.values(this.descriptors).map(({ program }) => program);
      mkdirSync(project.path(curve));
      this.relayer = await this.net.relayer(programs, project.path(curve));
      // One compilation covers both scripts' types.
      this.descriptors.weather = await this.register("weather.rhai", "weather.d.ts");
      app ??= await project.build();
    });
    after(async () => {
      this.relayer?.stop();
      this.net?.rpc.destroy();
      await this.net?.stop();
    });
  }

  get options() {
    return { rpc: this.net.info.rpc, board: this.net.info.board, relayer: this.relayer.page };
  }

  async ask(...args: string[]) {
    return JSON.parse(await this.net.run(await this.net.account("10"), ...args));
  }

  /** Gives the script's descriptor. */
  async register(script: string, types: string, ...params: string[]) {
    const { program } = await this.ask("program", "register", project.path(script), ...params, "--json");
    return this.ask("program", "export", "--program", program, "--types", project.path(types));
  }

  /** Opens a job for two inputs. Under Ped it has no roster. */
  async open(scheme: string, clients: string[], ...flags: string[]): Promise<string> {
    const roster = project.path("roster.csv");
    writeFileSync(roster, ["address", ...clients].join("\n"));
    const who = scheme === "ped" ? ["--max-inputs", "2"] : ["--roster", roster];
    const terms = ["--program", this.descriptors[scheme].program, "--term", "target=200", "--window", "2s"];
    return (await this.ask("job", "open", ...terms, ...who, ...flags, "--json")).job;
  }

  load(job: string, scheme: string, gate?: string) {
    return app.load(this.options, job, this.descriptors[scheme], gate);
  }

  signer(kind: string, account?: HDNodeWallet) {
    return app.signers[kind](this.net.info.rpc, account?.privateKey);
  }

  /** The account that the chain itself signs for. */
  async unlocked(): Promise<string> {
    return (await this.net.rpc.send("eth_accounts", []))[0];
  }
}

interface Way {
  signer: unknown;
  relay: boolean;
}

/** Plays a job with two clients, and checks all that they see. */
async function play(job: unknown, first: Way, second: Way): Promise<void> {
  const players = [
    { ...first, age: 40, scores: [1, 2, 3] },
    { ...second, age: 0, scores: [7, 0, 1] },
  ];
  const { stages, report, ...seen } = await app.play(job, players);
  assert.deepEqual(seen, {
    numbers: [0, 1],
    target: 200n,
    result: { surplus: -132n, both: [68n, 200n] },
    points: [[57n], [11n], []],
  });
  assert.deepEqual([report.verdict, report.proofs], ["pass", 2]);
  assert.deepEqual([stages.at(0), stages.at(-1)], ["open", "finished"]);
}

async function refuses(work: Promise<unknown>, message: RegExp): Promise<void> {
  await assert.rejects(work, (error: Error) => {
    assert.ok(error instanceof app.Problem, error);
    assert.match(error.message, message);
    return true;
  });
}

async function deployInbox(net: Devnet, courier: string): Promise<Contract> {
  await run(ROOT, join(ROOT, "contracts/forge"), "build", "sdk/test/support/Inbox.sol");
  const { abi, bytecode } = JSON.parse(readFileSync(join(ROOT, "contracts/out/Inbox.sol/Inbox.json"), "utf8"));
  const inbox = await new ContractFactory(abi, bytecode, await net.account("1")).deploy(net.info.board, courier);
  return (await inbox.waitForDeployment()) as Contract;
}

describe("on BN254", () => {
  const venue = new Venue("bn254", ["ped", "lipmaa"]);

  test("under Ped, ethers and viem send through a gate, which is handed the result once", PATIENTLY, async () => {
    const { net } = venue;
    const courier = await net.account("1");
    const inbox = await deployInbox(net, courier.address);
    const gate = await inbox.getAddress();
    const opened = await (await inbox.open(await net.terms(await venue.open("ped", [])))).wait();
    const jobId = opened.logs[0].topics[1];
    const ethers = venue.signer("ethers", await net.account("1"));
    const viem = venue.signer("viem", courier);

    const job = await venue.load(jobId, "ped", gate);
    const unnamed = await venue.load(jobId, "ped");
    await job.until(({ accepted }: { accepted: boolean }) => accepted);
    await refuses(unnamed.submit(ethers, VALUES), /inputs go through 0x/);
    await refuses(job.submit(ethers, VALUES, { relay: true }), /cannot be relayed/);
    await refuses(job.deliverResult(viem), /no result yet/);
    await play(job, { signer: ethers, relay: false }, { signer: viem, relay: false });

    await refuses(unnamed.deliverResult(viem), /only if it was named/);
    await refuses(job.deliverResult(ethers), /not the courier/);
    assert.equal(await job.deliverResult(viem), true);
    assert.deepEqual([...(await inbox.result())], [68n, -132n, 200n]);
    assert.equal(await job.deliverResult(ethers), false);
    await refuses(job.submit(ethers, VALUES), /has closed/);
  });

  test("under Lipmaa, a provider pays for two phases, and viem has both relayed", PATIENTLY, async () => {
    const penniless = await venue.net.account();
    const job = await venue.open("lipmaa", [await venue.unlocked(), penniless.address], "--two-phase");
    await play(
      await venue.load(job, "lipmaa"),
      { signer: venue.signer("eip1193"), relay: false },
      { signer: venue.signer("viem", penniless), relay: true },
    );
  });

  test("each mistake gets a problem that names it, and sends nothing", PATIENTLY, async () => {
    const { net, options, descriptors } = venue;
    const [listed, absent] = [await net.account("1"), await net.account()];
    const jobId = await venue.open("lipmaa", [listed.address, absent.address], "--two-phase");
    const signer = venue.signer("ethers", listed);
    await refuses(app.connect({ ...options, board: listed.address }), /no board/);
    await refuses(app.connect({ ...options, board: "0x12" }), /board must be an address/);
    await refuses(app.connect({ ...options, rpc: "localhost:8545" }), /rpc must be an http/);
    await refuses(app.connect({ ...options, chainId: 1 }), /serves chain 31337/);
    await refuses(venue.load(id("none"), "lipmaa"), /has no job/);
    await refuses(venue.load(jobId, "ped"), /there is no descriptor/);
    await refuses(app.load(options, jobId, { ...descriptors.lipmaa, version: 3 }), /version other than/);

    const job = await venue.load(jobId, "lipmaa");
    await job.until(({ accepted }: { accepted: boolean }) => accepted);
    const { refusals, warnings } = await job.check();
    assert.deepEqual([refusals, warnings.map(({ code }: { code: string }) => code)], [[], ["insecure-setup"]]);
    await refuses(job.submit(signer, { ...VALUES, scores: [1, 2, 8] }), /from 0 to 7/);
    await refuses(job.submit(listed.privateKey, VALUES), /A signer is/);
    await refuses(job.submit(venue.signer("eip1193"), VALUES), /not on the job's roster/);
    await refuses(job.submit(venue.signer("viem", absent), VALUES), /balance is too low/);
    await refuses(job.submit(signer, VALUES, { keep: () => Promise.reject(new Error("disk full")) }), /disk full/);
    await refuses(job.deliver(signer, (await job.seal(listed.address, VALUES)).receipt), /has not landed/);
    await assert.rejects(job.result({ signal: AbortSignal.timeout(50) }), { name: "TimeoutError" });
    assert.deepEqual((await job.progress()).inputs, []);

    const { receipt } = await job.submit(signer, VALUES);
    await refuses(job.deliver(signer, receipt), /still open/);
    await job.submit(venue.signer("ethers", absent), VALUES, { relay: true });
    await refuses(job.deliver(venue.signer("ethers", absent), receipt), /Only 0x/);
    await refuses(job.deliver(signer, { ...receipt, openings: receipt.openings.toReversed() }), /is damaged/);

    const file = project.path("receipt.json");
    writeFileSync(file, JSON.stringify(receipt));
    await net.run(listed, "job", "deliver", "--receipt", file);
    await job.deliver(signer, receipt);
    await net.moveClockPast(job.terms.deadline);
    await refuses(job.result(), /ended without a result/);
  });
});

describe("on BLS12-381", () => {
  const venue = new Venue("bls12-381", ["succ"]);

  test("under Succ, ethers has its input relayed, and sends another through a provider", PATIENTLY, async () => {
    const penniless = await venue.net.account();
    const job = await venue.open("succ", [penniless.address, await venue.unlocked()]);
    await play(
      await venue.load(job, "succ"),
      { signer: venue.signer("ethers", penniless), relay: true },
      { signer: await venue.signer("ethersOverEip1193"), relay: false },
    );
  });

  test("under Ped, signs, decimals, a seed and a late private output go both ways", PATIENTLY, async () => {
    const { net, options, descriptors } = venue;
    const terms = ["--term", "base=1.5", "--max-inputs", "2", "--window", "2s", "--json"];
    const { job } = await venue.ask("job", "open", "--program", descriptors.weather.program, ...terms);
    const signers = [venue.signer("ethers", await net.account("1")), venue.signer("viem", await net.account("1"))];
    const { draw, receipts, ...seen } = await app.forecast(options, job, descriptors.weather, signers);
    assert.deepEqual(seen, { base: "1.5", total: "-7.75", gaps: [["0.00"], ["15.75"], []], verdict: "pass" });
    assert.ok(0n <= draw && draw < 1_000_000_000n);
    const [first, second] = receipts.map(({ numbers }: { numbers: string[] }) => numbers.at(-1));
    assert.notEqual(first, second, "each client draws its own seed");
  });

  test("the verifier accepts a published proof, and not for another result", () => {
    const { tauG2, proofs } = JSON.parse(readFileSync(join(ROOT, "docs/vectors/bls12-381.json"), "utf8"));
    const statement = { ...proofs[0], tauG2, publics: proofs[0].publics.map(BigInt) };
    const other = { ...statement, publics: statement.publics.map((value: bigint) => value + 1n) };
    assert.equal(app.verifyProof("bls12-381", statement, proofs[0].proof), true);
    assert.equal(app.verifyProof("bls12-381", other, proofs[0].proof), false);
  });
});
