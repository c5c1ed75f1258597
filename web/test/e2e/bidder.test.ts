// What a bidder sees and does in Chromium, on both versions of the contracts, with the tests as the committee.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ZeroAddress } from "ethers";
import { Bench, SELLER, type Version } from "../support/bench.ts";
import { Stage } from "../support/stage.ts";

const SEALED = "is sealed and placed";

const benches = {} as Record<Version, Bench>;
const stage = new Stage(async (anvil) => {
  benches[1] = await Bench.deploy(anvil, 1);
  benches[2] = await Bench.deploy(anvil, 2);
});

test("no bid goes to an unaccepted auction, and then only the nodes that signed are vouched for", async () => {
  const bench = benches[2];
  const { job } = await bench.sell({ unaccepted: true });
  const wallet = await stage.wallet();
  const tab = await stage.visit(bench, `job=${job}`, { wallet });
  await tab.sees("The nodes have not agreed to run this auction");
  await tab.type("0.3", "1");
  await tab.page.keyboard.press("Enter");
  assert.ok(await tab.button("Seal and place bid").isDisabled());
  assert.doesNotMatch(await tab.text("Committee"), /example\.org/);

  await bench.accept(job);
  await tab.sees("3 of 4 nodes");
  assert.deepEqual((await tab.text("Committee")).match(/node\d(?=\.example)/g), ["node1", "node2", "node3"]);
  assert.deepEqual(wallet.sent, []);
  await tab.bid("0.3", "1");
  await tab.sees(SEALED);
});

test("the bidder can overrule the missing acceptance, for one bid at a time", async () => {
  const { job } = await benches[2].sell({ unaccepted: true });
  const tab = await stage.visit(benches[2], `job=${job}`, { wallet: await stage.wallet() });
  await tab.page.getByLabel("Bid without their agreement").check();
  await tab.bid("0.3", "1");
  await tab.sees(SEALED);
  await tab.page.locator("button:disabled", { hasText: "Seal and place bid" }).waitFor();
  assert.equal((await benches[2].board.status(job)).inputs, 1n);
});

test("an auction on version 1 takes bids, under warnings, and vouches for no node", async () => {
  const { job } = await benches[1].sell();
  const tab = await stage.visit(benches[1], `job=${job}`, { wallet: await stage.wallet() });
  await tab.sees("Nothing shows that these nodes agreed");
  await tab.sees("One wallet can take every place");
  assert.equal((await tab.text("Committee")).match(/Unconfirmed/g)?.length, 4);
  await tab.bid("0.3", "1");
  await tab.sees(SEALED);
});

test("a signed bid that the relayer holds back can be revoked, also after a reload", async () => {
  const { anvil, house } = benches[2];
  const token = await anvil.deploy("test/TestToken");
  const wallet = await stage.wallet();
  await anvil.send(SELLER, token, "mint", [wallet.account.address, 100_000_000n]);
  const { job } = await benches[2].sell({ terms: { tick: 10_000n }, sale: { token: token.target, bond: 0n } });
  const tab = await stage.visit(benches[2], `job=${job}`, { wallet, config: { relayer: "." } });
  await tab.page.route("**/v1/inputs", (route) => route.fulfill({ status: 503, json: { error: "try later" } }));
  await tab.page.getByLabel("Let the relayer pay the gas").check();
  await tab.bid("3", "5");
  await tab.sees("The relayer refused your bid: try later");
  const [held] = tab.traffic.filter(({ url }) => url.endsWith("v1/inputs"));
  const { input, deposit, permit, signature } = JSON.parse(held.body);
  const land = () => house.bidSigned.staticCall(input, deposit, permit, signature, { from: ZeroAddress });
  assert.equal(await land(), 0n);

  await tab.page.reload();
  await tab.connect();
  await tab.button("Revoke the signed bid").click();
  await tab.sees("can no longer land");
  await assert.rejects(land(), /SignatureRevoked/);
  assert.equal(await tab.button("Revoke the signed bid").count(), 0);
});
