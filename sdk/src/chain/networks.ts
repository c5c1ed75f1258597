// What is known of a chain from its id alone.

const NAMES: Record<number, string> = {
  1: "Ethereum",
  10: "OP Mainnet",
  8453: "Base",
  31337: "Local devnet",
  42161: "Arbitrum One",
  84532: "Base Sepolia testnet",
  421614: "Arbitrum Sepolia testnet",
  560048: "Hoodi testnet",
  11155111: "Sepolia testnet",
  11155420: "OP Sepolia testnet",
};

export function networkName(chainId: number): string {
  return NAMES[chainId] ?? `Chain ${chainId}`;
}

/** The chains on which the contracts allow a test setup and short times. */
export function isLocal(chainId: number): boolean {
  return chainId === 31337 || chainId === 1337;
}

/** The time to leave for each request that polls: an Ethereum block, also on chains with faster ones. */
export function paceMs(chainId: number): number {
  return isLocal(chainId) ? 1000 : 12_000;
}
