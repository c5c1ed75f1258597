// Finds the browser's wallets: those that announce themselves (EIP-6963), else `window.ethereum`.

import { fields } from "@ampc/client/internal/problem.ts";
import { oneLine } from "@ampc/client/internal/text.ts";
import type { Provider } from "@ampc/client/internal/wallet/wallet.ts";

export interface Installed {
  /** The same on every visit. */
  id: string;
  name: string;
  /** A `data:` image, if the wallet gave one. */
  icon: string | null;
  provider: Provider;
}

/** Starts listening, and calls `onFound` soon after each announcement. The result gives the wallets found so far. */
export function discoverWallets(onFound: () => void): () => Installed[] {
  const announced = new Map<unknown, Installed>();
  window.addEventListener("eip6963:announceProvider", (event) => {
    const { info, provider } = fields((event as CustomEvent).detail);
    const { uuid, rdns, name, icon } = fields(info);
    if (!isProvider(provider)) return;
    announced.set(uuid, {
      id: typeof rdns === "string" ? rdns : "unnamed",
      name: typeof name === "string" ? oneLine(name, 40) : "Wallet",
      icon: typeof icon === "string" && icon.startsWith("data:image/") ? icon : null,
      provider,
    });
    queueMicrotask(onFound);
  });
  window.dispatchEvent(new Event("eip6963:requestProvider"));

  return () => {
    if (announced.size > 0) return [...announced.values()];
    const { ethereum } = fields(window);
    return isProvider(ethereum)
      ? [{ id: "window.ethereum", name: "Browser wallet", icon: null, provider: ethereum }]
      : [];
  };
}

function isProvider(value: unknown): value is Provider {
  return typeof fields(value)["request"] === "function";
}
