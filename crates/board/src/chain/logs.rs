//! Fetches logs from endpoints that cap their ranges or their results.

use alloy_primitives::{Address, B256, Bytes, U64};
use serde::Deserialize;
use serde_json::json;

use crate::{Error, Rpc};

const WIDEST_RANGE: u64 = 1 << 14;

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Log {
    pub address: Address,
    pub topics: Vec<B256>,
    pub data: Bytes,
    pub block_number: U64,
    pub log_index: U64,
    pub transaction_hash: B256,
}

impl Rpc {
    /// The logs of `address` whose first topic is one of `kinds` and whose second is `subject`, in
    /// order. It stops early once it has `expected`. The endpoint may still have left some out.
    pub(crate) fn logs(
        &self,
        address: Address,
        (kinds, subject): (&[B256], B256),
        (mut from, to): (u64, u64),
        expected: usize,
    ) -> Result<Vec<Log>, Error> {
        let (mut logs, mut width, mut streak) = (Vec::new(), WIDEST_RANGE, 0);
        while from <= to && logs.len() < expected {
            let end = to.min(from.saturating_add(width - 1));
            let filter = json!({"address": address, "topics": [kinds, subject], "fromBlock": U64::from(from), "toBlock": U64::from(end)});
            let mut found: Vec<Log> = match self.request("eth_getLogs", json!([filter])) {
                Ok(found) => found,
                // Providers word their caps in dozens of ways, and some just stall, so both shrink the range.
                Err(Error::Refused { .. } | Error::Busy { .. }) if end > from => {
                    (width, streak) = ((end - from).div_ceil(2), 0);
                    continue;
                }
                Err(Error::Refused { message, .. }) => {
                    return Err(Error::Incomplete(format!("no logs for block {from}: {message}")));
                }
                Err(error) => return Err(error),
            };
            let asked = |log: &Log| {
                log.address == address
                    && log.topics.get(1) == Some(&subject)
                    && (from..=end).contains(&log.block_number.to())
            };
            found.retain(asked);
            found.sort_by_key(|log| (log.block_number, log.log_index));
            found.dedup_by_key(|log| (log.block_number, log.log_index));
            logs.extend(found);
            streak += 1;
            if streak % 8 == 0 {
                width = WIDEST_RANGE.min(2 * width);
            }
            let Some(next) = end.checked_add(1) else { break };
            from = next;
        }
        Ok(logs)
    }
}
