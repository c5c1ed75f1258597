// The built page in Chromium, behind endpoints that are down, rate-limited or pruned.

import assert from "node:assert/strict";
import { test } from "node:test";
import { parseEther } from "ethers";
import { Bench, SELLER, VERSIONS, type Version } from "../support/bench.ts";
import { Stage } from "../support/stage.ts";

const benches = {} as Record<Version, Bench>;
const stage = new Stage(async (anvil) => {
  for (const version of VERSIONS) benches[version] = await Bench.deploy(anvil, version);
});

for (const version of VERSIONS) {
  test(`version ${version}: a bid lands though the first of \`rpcs\` fails midway, and the second is limited`, async () => {
    const { job } = await benches[version].sell();
    const limited = { error: { code: -32007, message: "15/second request limit reached" } };
    const first = await stage.rig.proxy();
    const second = await stage.rig.proxy({
      range: 5,
      meddle: ({ method }) => (method === "eth_estimateGas" && second.faults.meddle === 0 ? limited : undefined),
    });
    const config = { rpc: first.url, rpcs: [first.url, second.url] };
    const tab = await stage.visit(benches[version], `job=${job}`, { wallet: await stage.wallet(), config });
    await tab.sees("Auction opened");
    assert.deepEqual(second.requests, []);
    first.habits.meddle = () => ({ status: 502 });
    await tab.bid("0.3", "1");
    await tab.sees("is sealed and placed as Bid #0");
    assert.ok(first.faults.meddle > 0);
    assert.equal(second.faults.meddle, 1);
  });

  test(`version ${version}: a winner's money comes out of an endpoint that has pruned every log`, async () => {
    const wallet = await stage.wallet();
    const run = await benches[version].sell();
    await run.bid(SELLER, 30n, 100n);
    await run.bid(wallet.account.address, 40n, 100n);
    await run.finish(30n, 1);
    const before = await stage.rig.anvil.rpc.getBalance(wallet.account.address);
    const tab = await stage.visit(benches[version], `job=${run.job}`, { wallet, habits: { logsFrom: Infinity } });
    await tab.sees("No bids can be placed here, but money can be withdrawn");
    if (version === 1) {
      await tab.fill({ "The result": "29, 2" });
      await tab.sees("That is not the result that was proved");
      await tab.fill({ "The result": "30, 2" });
    }
    await tab.button("Withdraw 0.702 ETH").click();
    await tab.sees("You withdrew 0.702 ETH");
    const balance = await stage.rig.anvil.rpc.getBalance(wallet.account.address);
    assert.equal(balance, before + parseEther("0.702") - (await wallet.fees()));
    assert.ok(tab.proxy.faults.logsFrom > 0);
  });
}
