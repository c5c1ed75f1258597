// Sepolia's id and rules. Blocks come with transactions, until `evm_setIntervalMining` is called.
export default {
  networks: {
    node: {
      type: "edr-simulated",
      chainId: 11155111,
      hardfork: "amsterdam",
      transactionGasCap: false,
      blockGasLimit: 200_000_000,
      throwOnTransactionFailures: false,
    },
  },
};
