// Gets the bidder from no wallet to a connected one on the right network.

import type { Actor } from "@ampc/client/internal/actions/transact.ts";
import type { Chain } from "@ampc/client/internal/chain/chain.ts";
import { networkName, paceMs } from "@ampc/client/internal/chain/networks.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { Problem } from "@ampc/client/internal/problem.ts";
import { Wallet } from "@ampc/client/internal/wallet/wallet.ts";
import { recall, remember } from "../storage.ts";
import { discoverWallets, type Installed } from "../wallet/discover.ts";
import type { Activity } from "./activity.ts";
import { button, h } from "./dom.ts";
import { notice } from "./parts.ts";
import { pauseVisibly } from "./poller.ts";

const LAST_WALLET = "wallet";

export class Connection {
  private readonly installed = discoverWallets(() => void this.resume());
  private wallet: Wallet | null = null;
  private choosing = false;
  /** The wallet of the last visit, until it has been asked. */
  private expected = recall(LAST_WALLET);

  constructor(
    private readonly chain: Chain,
    private readonly activity: Activity,
    private readonly onChange: () => void,
  ) {
    void this.resume();
  }

  get account(): Hex | null {
    return this.wallet?.account ?? null;
  }

  get ready(): boolean {
    return this.account !== null && !this.wallet?.wrongNetwork;
  }

  /** Runs `work` as the connected account. */
  act(work: (actor: Actor) => Promise<string | null>): void {
    const { chain, wallet, account } = this;
    if (!wallet || !account) return this.start();
    const pause = (): Promise<void> => pauseVisibly(paceMs(chain.config.chainId) / 2);
    this.activity.run((report) => work({ chain, wallet, account, report, pause }));
  }

  /** What the bidder must do before acting. Null once ready. */
  prompt(): HTMLElement | null {
    const wrongNetwork = this.wallet?.wrongNetwork;
    if (this.account && !wrongNetwork) return null;
    if (this.account && wrongNetwork) {
      const label = `Switch to ${networkName(this.chain.config.chainId)}`;
      return h(
        "div.stack",
        {},
        notice("warn", wrongNetwork),
        button("primary", () => this.switchNetwork(), label),
      );
    }
    if (!this.choosing) return button("primary", () => this.start(), "Connect wallet");
    const choices = this.installed().map((choice) =>
      button(
        "secondary",
        () => this.connect(choice),
        choice.icon && h("img", { src: choice.icon, alt: "" }),
        choice.name,
      ),
    );
    return h("div.stack", {}, h("p.hint", {}, "Choose a wallet."), ...choices);
  }

  private start(): void {
    const [first, second] = this.installed();
    if (!second) return this.connect(first);
    this.choosing = true;
    this.onChange();
  }

  private connect(choice: Installed | undefined): void {
    this.choosing = false;
    this.activity.run(async (report) => {
      if (!choice) {
        throw new Problem("No wallet was found. Install a browser wallet, or open this page in your wallet's app.");
      }
      report("Approve the connection in your wallet.");
      this.wallet = await Wallet.connect(choice.provider, this.chain.config, () => this.walletChanged());
      remember(LAST_WALLET, choice.id);
      return null;
    });
  }

  private async resume(): Promise<void> {
    const choice = this.installed().find(({ id }) => id === this.expected);
    if (!choice) return;
    this.expected = null;
    // Nobody has asked for this, so a failure just leaves the button that connects.
    const wallet = await Wallet.resume(choice.provider, this.chain.config, () => this.walletChanged()).catch(
      () => null,
    );
    this.wallet ??= wallet;
    this.onChange();
  }

  private walletChanged(): void {
    this.activity.clear();
    this.onChange();
  }

  private switchNetwork(): void {
    this.activity.run(async (report) => {
      report("Approve the change of network in your wallet.");
      await this.wallet?.switchNetwork();
      return null;
    });
  }
}
