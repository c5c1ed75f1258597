// A browser wallet for tests. The page's side only forwards requests; the key stays in this process.

import { toQuantity, type HDNodeWallet, type TransactionResponse } from "ethers";
import type { Page } from "playwright-core";

interface Request {
  method: string;
  params?: unknown[];
}

export class TestWallet {
  chainId = 31337;
  /** Whether its user declines to sign. */
  refuses = false;
  /** Whether it has been asked to share its account, and has not been locked since. */
  shares = false;
  /** What it throws when asked to switch, until the network is added. */
  switchError: object | null = null;
  readonly requests: Request[] = [];
  readonly sent: TransactionResponse[] = [];

  constructor(
    readonly account: HDNodeWallet,
    readonly name = "Test wallet",
  ) {}

  /** `legacy` sets `window.ethereum` instead of announcing the wallet. */
  async install(page: Page, legacy = false): Promise<void> {
    const bridge = `wallet_${this.account.address}`;
    await page.exposeFunction(bridge, (request: Request) =>
      this.request(request).then(
        (result) => ({ result }),
        (error) => ({ error: { code: error.code, message: error.message, data: error.data } }),
      ),
    );
    const info = { uuid: bridge, name: this.name, icon: "", rdns: `test.${bridge}` };
    await page.addInitScript(`{
      const provider = {
        async request(request) {
          const { result, error } = await window.${bridge}(request);
          if (error) throw error;
          return result;
        },
        on: (event, listener) => addEventListener("wallet:" + event, ({ detail }) => listener(detail)),
      };
      const detail = { info: ${JSON.stringify(info)}, provider };
      if (${legacy}) window.ethereum = provider;
      else addEventListener("eip6963:requestProvider", () => dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail })));
    }`);
  }

  /** What its transactions have cost in gas. */
  async fees(): Promise<bigint> {
    const receipts = await Promise.all(this.sent.map((transaction) => transaction.wait()));
    return receipts.reduce((sum, receipt) => sum + (receipt?.fee ?? 0n), 0n);
  }

  async request(request: Request): Promise<unknown> {
    this.requests.push(request);
    const { method, params = [] } = request;
    if (method === "eth_requestAccounts") this.shares = true;
    if (/^eth_(requestA|a)ccounts$/.test(method)) return this.shares ? [this.account.address.toLowerCase()] : [];
    if (method === "eth_chainId") return toQuantity(this.chainId);
    if (method === "wallet_switchEthereumChain" && this.switchError) throw this.switchError;
    if (method === "wallet_switchEthereumChain" || method === "wallet_addEthereumChain") {
      this.chainId = Number((params[0] as { chainId: string }).chainId);
      return null;
    }
    if (this.refuses) throw { code: 4001, message: "User rejected the request." };
    if (method === "eth_signTypedData_v4") {
      const { domain, types, message, primaryType } = JSON.parse(params[1] as string);
      return this.account.signTypedData(domain, { [primaryType]: types[primaryType] }, message);
    }
    if (method === "eth_sendTransaction") {
      const { gas, ...transaction } = params[0] as Record<string, string>;
      const response = await this.account.sendTransaction({ ...transaction, gasLimit: gas });
      this.sent.push(response);
      return response.hash;
    }
    throw { code: 4200, message: `${method} is not supported` };
  }
}
