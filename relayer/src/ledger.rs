//! What the relayer has accepted and spent. A request is on disk before it is acknowledged.

use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use alloy_primitives::{B256, U256};
use ampc_board::abi::Venue;
use redb::{Database, ReadableDatabase, ReadableTable, ReadableTableMetadata, TableDefinition, WriteTransaction};
use serde::de::DeserializeOwned;

use crate::{Error, Order, Progress, Stage};

const VERSION: u32 = 1;
/// `"owner"` gives the format's version, the chain and the board.
const META: TableDefinition<&str, (u32, u64, [u8; 20])> = TableDefinition::new("meta");
/// Requests not yet landed or failed, by order of arrival: the id, and the request as JSON.
const QUEUE: TableDefinition<u64, ([u8; 32], &str)> = TableDefinition::new("queue");
/// Each request's progress as JSON, by id.
const PROGRESS: TableDefinition<[u8; 32], &str> = TableDefinition::new("progress");
/// Wei, by day since 1970.
const SPENT: TableDefinition<u64, u128> = TableDefinition::new("spent");

type Stored<T> = Result<T, redb::Error>;

pub(crate) struct Ledger(Database);

fn today() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs() / 86_400)
}

fn parse<T: DeserializeOwned>(json: &str) -> Stored<T> {
    serde_json::from_str(json).map_err(|cause| redb::Error::Corrupted(cause.to_string()))
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("requests are plain JSON")
}

impl Ledger {
    pub fn open(path: &Path, venue: Venue) -> Result<Self, Error> {
        let ledger = Self(Database::builder().set_cache_size(16 << 20).create(path).map_err(redb::Error::from)?);
        let owner = (VERSION, venue.chain_id, venue.board.into_array());
        let stored = ledger.write(|transaction| {
            transaction.open_table(QUEUE)?;
            transaction.open_table(PROGRESS)?;
            transaction.open_table(SPENT)?;
            let mut meta = transaction.open_table(META)?;
            let stored = meta.get("owner")?.map_or(owner, |entry| entry.value());
            meta.insert("owner", stored)?;
            Ok(stored)
        })?;
        (stored == owner).then_some(ledger).ok_or(Error::ForeignStore)
    }

    pub fn progress(&self, id: B256) -> Stored<Option<Progress>> {
        self.0.begin_read()?.open_table(PROGRESS)?.get(id.0)?.map(|entry| parse(entry.value())).transpose()
    }

    /// Queues a request, unless the same one is already on its way.
    pub fn accept(&self, id: B256, order: &Order) -> Stored<Progress> {
        self.write(|transaction| {
            let mut queue = transaction.open_table(QUEUE)?;
            let mut all = transaction.open_table(PROGRESS)?;
            let known: Option<Progress> = all.get(id.0)?.map(|entry| parse(entry.value())).transpose()?;
            if let Some(known) = known.filter(|known| known.status.is_under_way()) {
                return Ok(known);
            }
            let place = queue.last()?.map_or(0, |(place, _)| place.value() + 1);
            let progress = Progress { id, status: Stage::Queued, transaction: None, error: None };
            queue.insert(place, (id.0, json(order).as_str()))?;
            all.insert(id.0, json(&progress).as_str())?;
            Ok(progress)
        })
    }

    pub fn queued(&self) -> Stored<u64> {
        Ok(self.0.begin_read()?.open_table(QUEUE)?.len()?)
    }

    /// The oldest requests, each with its place and id.
    pub fn oldest(&self, count: usize) -> Stored<Vec<(u64, B256, Order)>> {
        let queue = self.0.begin_read()?.open_table(QUEUE)?;
        let mut oldest = Vec::new();
        for entry in queue.iter()?.take(count) {
            let (place, entry) = entry?;
            oldest.push((place.value(), entry.value().0.into(), parse(entry.value().1)?));
        }
        Ok(oldest)
    }

    /// Records a request's progress, and takes it off the queue once it has landed or failed.
    pub fn update(&self, place: u64, progress: &Progress) -> Stored<()> {
        self.write(|transaction| {
            transaction.open_table(PROGRESS)?.insert(progress.id.0, json(progress).as_str())?;
            if !progress.status.is_under_way() {
                transaction.open_table(QUEUE)?.remove(place)?;
            }
            Ok(())
        })
    }

    pub fn spent_today(&self) -> Stored<U256> {
        Ok(U256::from(self.0.begin_read()?.open_table(SPENT)?.get(today())?.map_or(0, |spent| spent.value())))
    }

    /// Charges today's budget with `cost`, and gives `refund` of an earlier charge back.
    pub fn charge(&self, cost: U256, refund: U256) -> Stored<()> {
        let total: u128 = self.spent_today()?.saturating_add(cost).saturating_sub(refund).saturating_to();
        self.write(|transaction| Ok(transaction.open_table(SPENT)?.insert(today(), total).map(drop)?))
    }

    fn write<T>(&self, change: impl FnOnce(&WriteTransaction) -> Stored<T>) -> Stored<T> {
        let transaction = self.0.begin_write()?;
        let result = change(&transaction)?;
        Ok(transaction.commit().map(|()| result)?)
    }
}
