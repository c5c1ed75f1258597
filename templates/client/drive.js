// One pledge drive, for Node and for the page.

import { Contract, JsonRpcProvider } from "ethers";
import { connect } from "../vendor/ampc/index.js";

export class Drive {
  /** `app` and `descriptor` are the files that `deploy.js` writes. */
  static async load(app, descriptor) {
    const client = await connect({ rpc: app.rpc, board: app.board });
    const job = await client.job(app.job, descriptor, { gate: app.contract });
    const provider = new JsonRpcProvider(app.rpc, client.chainId, { staticNetwork: true, cacheTimeout: -1 });
    return new Drive(job, new Contract(app.contract, app.abi, provider));
  }

  /** @param {import("../vendor/ampc/index.js").Job<import("../program.js").Program>} job */
  constructor(job, contract) {
    this.job = job;
    this.contract = contract;
  }

  /** Seals `amount` on this machine, and sends it through the contract. Gives the pledge's number. */
  async pledge(signer, amount, onStep) {
    if (await this.contract.hasPledged(this.job.id, await signer.getAddress())) {
      throw new Error("this account has pledged already; use another");
    }
    const { number } = await this.job.submit(signer, { pledge: amount }, { onStep });
    return number;
  }

  /** What the contract has been told, in words. Undefined until somebody has delivered the result. */
  async outcome() {
    const { known, funded, total } = await this.contract.outcomes(this.job.id);
    if (!known) return undefined;
    return funded ? `funded, with a total of ${total}` : "not funded, so the total stays secret";
  }
}
