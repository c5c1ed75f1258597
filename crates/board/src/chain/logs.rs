//! Fetches logs from endpoints that cap their ranges or their results.

use std::ops::RangeInclusive;
use std::sync::atomic::Ordering::Relaxed;

use alloy_primitives::{Address, B256, Bytes, U64};
use serde::Deserialize;
use serde_json::json;

use super::endpoints::WIDEST_RANGE;
use crate::{Error, Event, Logged, Rpc};

/// After this many answers, twice the range is tried.
const STREAK: u64 = 32;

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

impl Log {
    pub fn block(&self) -> u64 {
        self.block_number.to()
    }

    /// The log as one of those that a job's status counts.
    pub fn logged(&self) -> Option<Logged> {
        let event = Event::decode(&self.topics, &self.data)?;
        Some(Logged { block: self.block(), transaction: self.transaction_hash, event })
    }
}

/// The logs of `address` whose first topic is one of `kinds`, and whose second is `subject`.
pub(super) struct Filter<'a> {
    pub address: Address,
    pub kinds: &'a [B256],
    pub subject: Option<B256>,
}

/// One answer, in order. The endpoint may have left logs out.
pub(super) struct Window {
    pub blocks: RangeInclusive<u64>,
    pub logs: Vec<Log>,
}

impl Rpc {
    /// The logs of as many of the first of `blocks` as the endpoint gives at once.
    pub(super) fn logs_from(&self, filter: &Filter<'_>, blocks: RangeInclusive<u64>) -> Result<Window, Error> {
        let (first, last) = blocks.into_inner();
        self.window(filter, |width| first..=last.min(first.saturating_add(width - 1)))
    }

    /// The same, of the last of `blocks`.
    pub(super) fn logs_until(&self, filter: &Filter<'_>, blocks: RangeInclusive<u64>) -> Result<Window, Error> {
        let (first, last) = blocks.into_inner();
        self.window(filter, |width| first.max(last.saturating_sub(width - 1))..=last)
    }

    fn window(&self, filter: &Filter<'_>, cut: impl Fn(u64) -> RangeInclusive<u64>) -> Result<Window, Error> {
        let endpoint = &self.endpoints.list[self.endpoints.current()];
        let mut width = endpoint.range.load(Relaxed);
        let mut refused = false;
        loop {
            let blocks = cut(width);
            let beyond_one = blocks.end().saturating_sub(*blocks.start());
            match self.ask_logs(filter, &blocks) {
                Ok(logs) => {
                    // Only a narrower range that works shows that the width was the trouble.
                    if refused {
                        endpoint.range.store(width, Relaxed);
                        endpoint.streak.store(0, Relaxed);
                    } else if beyond_one + 1 == width && endpoint.streak.fetch_add(1, Relaxed) % STREAK == STREAK - 1 {
                        endpoint.range.store(WIDEST_RANGE.min(2 * width), Relaxed);
                    }
                    return Ok(Window { blocks, logs });
                }
                // Providers word their caps in dozens of ways, and some just stall, so both shrink the range.
                Err(Error::Refused { .. } | Error::Busy { .. }) if beyond_one > 0 => {
                    width = narrower(beyond_one + 1);
                    refused = true;
                }
                Err(Error::Refused { message, .. }) => {
                    return Err(Error::Incomplete(format!("no logs for block {}: {message}", blocks.start())));
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn ask_logs(&self, filter: &Filter<'_>, blocks: &RangeInclusive<u64>) -> Result<Vec<Log>, Error> {
        let topics = filter.subject.map_or(json!([filter.kinds]), |subject| json!([filter.kinds, subject]));
        let query = json!({
            "address": filter.address,
            "topics": topics,
            "fromBlock": U64::from(*blocks.start()),
            "toBlock": U64::from(*blocks.end()),
        });
        let mut logs: Vec<Log> = self.request("eth_getLogs", json!([query]))?;
        logs.retain(|log| {
            let about_subject = filter.subject.is_none_or(|subject| log.topics.get(1) == Some(&subject));
            log.address == filter.address && about_subject && blocks.contains(&log.block())
        });
        logs.sort_by_key(|log| (log.block_number, log.log_index));
        logs.dedup_by_key(|log| (log.block_number, log.log_index));
        Ok(logs)
    }
}

/// The next range to try, from the caps that providers have.
fn narrower(refused: u64) -> u64 {
    [10_000, 2000, 500, 100, 50, 10, 5, 2].into_iter().find(|width| *width < refused).unwrap_or(1)
}
