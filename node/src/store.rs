//! What a node keeps on disk: its shares, and all that it has read from logs and checked, since an
//! endpoint may prune those. Losing the store loses nothing for good, as long as `t + 1` other nodes
//! keep theirs and some endpoint has the logs.

use std::collections::BTreeSet;
use std::fs::OpenOptions;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::Mutex;

use alloy_primitives::B256;
use ampc_board::Logged;
use redb::{Database, ReadTransaction, ReadableDatabase, ReadableTable, TableDefinition, WriteTransaction};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, lock};

/// Tables may be added without a new version: a release passes over those that it does not know.
const VERSION: u32 = 1;
/// Each entry has the format's version, and a digest that names the store's owner.
const META: TableDefinition<&str, (u32, Name)> = TableDefinition::new("meta");
/// By the state's key.
const STATES: TableDefinition<Name, StateRow<'_>> = TableDefinition::new("states");
/// By the state's key: the commitments to the higher coefficients of its sharings.
const SHARINGS: TableDefinition<Name, &[u8]> = TableDefinition::new("sharings");
const PROGRAMS: TableDefinition<Name, ()> = TableDefinition::new("checked programs");
/// Committees, programs, terms and first states as JSON, by name.
const COPIES: TableDefinition<Name, &str> = TableDefinition::new("copies");
/// Each job's final logs as JSON, by job and place.
const LOGS: TableDefinition<(Name, u32), &str> = TableDefinition::new("logs");
/// This node's shares of each unsettled input, and their sharings, by job and number.
const INPUTS: TableDefinition<(Name, u32), HeldRow<'_>> = TableDefinition::new("inputs");
/// This node's parts in new sharings of a job's last state, by job and the digest that it signed.
const DEALT: TableDefinition<(Name, Name), HeldRow<'_>> = TableDefinition::new("dealt");

type Name = [u8; 32];
/// The job and round that made a state, and this node's shares of it.
type StateRow<'a> = (Name, u32, &'a [u8]);
/// Shares, and their sharings.
type HeldRow<'a> = (&'a [u8], &'a [u8]);
pub(crate) type Stored<T> = Result<T, redb::Error>;

/// Shares, with the commitments that another node can check them against. Both are encoded.
pub(crate) struct Held {
    pub shares: Vec<u8>,
    pub sharings: Vec<u8>,
}

/// Whose a store is.
pub(crate) struct Owner {
    /// A digest of the board and the node's account.
    pub account: B256,
    /// A digest of each of its committees with its number there. A store with no `account` has one of these.
    pub seats: Vec<B256>,
}

pub(crate) struct Store(Mutex<Option<Database>>);

impl Store {
    /// Opens or creates a store.
    pub fn open(path: &Path) -> Result<Self, Error> {
        OpenOptions::new().append(true).create(true).mode(0o600).open(path).map_err(Error::file(path))?;
        let database = Database::builder().set_cache_size(1 << 20).create(path);
        let store = Self(Mutex::new(Some(database.map_err(redb::Error::from)?)));
        match store.write(add_tables)? {
            true => Ok(store),
            false => Err(Error::Config(format!("the store {} is of a later format; upgrade ampc", path.display()))),
        }
    }

    /// Makes the store `owner`'s. False if it is another's.
    pub fn claim(&self, owner: &Owner) -> Stored<bool> {
        self.write(|transaction| {
            let mut meta = transaction.open_table(META)?;
            let seat = meta.get("owner")?.map_or(owner.seats[0].0, |row| row.value().1);
            let account = meta.get("account")?.map(|row| row.value().1);
            let own = account.map_or(owner.seats.contains(&seat.into()), |account| account == owner.account.0);
            if own {
                meta.insert("owner", (VERSION, seat))?;
                meta.insert("account", (VERSION, owner.account.0))?;
            }
            Ok(own)
        })
    }

    /// The jobs that the store has logs or a state of.
    pub fn jobs(&self) -> Stored<BTreeSet<B256>> {
        self.read(|transaction| {
            let mut jobs = BTreeSet::new();
            for row in transaction.open_table(STATES)?.iter()? {
                let (job, ..) = row?.1.value();
                jobs.insert(job.into());
            }
            let logs = transaction.open_table(LOGS)?;
            let mut after = (Name::default(), 0);
            while let Some(row) = logs.range(after..)?.next() {
                let (job, _) = row?.0.value();
                jobs.insert(job.into());
                after = (job, u32::MAX);
            }
            Ok(jobs)
        })
    }

    pub fn state(&self, key: B256) -> Stored<Option<Held>> {
        self.read(|transaction| {
            let sharings = transaction.open_table(SHARINGS)?.get(key.0)?.map(|row| row.value().to_vec());
            let shares = transaction.open_table(STATES)?.get(key.0)?.map(|row| row.value().2.to_vec());
            Ok(shares.map(|shares| Held { shares, sharings: sharings.unwrap_or_default() }))
        })
    }

    /// Returns once the shares are on disk.
    pub fn keep_state(&self, key: B256, job: B256, round: u32, held: &Held) -> Stored<()> {
        self.write(|transaction| {
            transaction.open_table(STATES)?.insert(key.0, (job.0, round, &held.shares[..]))?;
            transaction.open_table(SHARINGS)?.insert(key.0, &held.sharings[..])?;
            Ok(())
        })
    }

    /// Drops the shares of `job`'s inputs below `unsettled`, and the states that it made before round `rounds`, but for `current`.
    pub fn prune(&self, job: B256, unsettled: u32, rounds: u32, current: B256) -> Stored<()> {
        self.write(|transaction| prune(transaction, job, unsettled, rounds, current))
    }

    /// Drops all of `job`. If it has a `keeper`, its states pass to that job instead.
    pub fn erase(&self, job: B256, keeper: Option<B256>, copies: &[B256]) -> Stored<()> {
        self.write(|transaction| {
            if let Some(keeper) = keeper {
                let mut states = transaction.open_table(STATES)?;
                let mut passed = Vec::new();
                for row in states.extract_if(.., |_, (owner, ..)| owner == job.0)? {
                    let (key, state) = row?;
                    passed.push((key.value(), state.value().2.to_vec()));
                }
                for (key, shares) in passed {
                    states.insert(key, (keeper.0, 0, &shares[..]))?;
                }
            }
            prune(transaction, job, u32::MAX, u32::MAX, B256::ZERO)?;
            transaction.open_table(DEALT)?.retain_in((job.0, [0; 32])..=(job.0, [u8::MAX; 32]), |_, _| false)?;
            unread(transaction, job, copies)
        })
    }

    /// Drops what has been read of `job`, and keeps its states.
    pub fn unread(&self, job: B256, copies: &[B256]) -> Stored<()> {
        self.write(|transaction| unread(transaction, job, copies))
    }

    /// Adds `logs` from place `first` on, and the shares of the `inputs` among them.
    pub fn keep_logs(&self, job: B256, first: u32, logs: &[Logged], inputs: &[(u32, Held)]) -> Stored<()> {
        self.write(|transaction| {
            let mut table = transaction.open_table(LOGS)?;
            for (place, logged) in (first..).zip(logs) {
                table.insert((job.0, place), json(logged).as_str())?;
            }
            let mut table = transaction.open_table(INPUTS)?;
            for (number, held) in inputs {
                table.insert((job.0, *number), (&held.shares[..], &held.sharings[..]))?;
            }
            Ok(())
        })
    }

    /// Up to `count` of `job`'s logs, from place `first` on.
    pub fn logs(&self, job: B256, first: u32, count: usize) -> Stored<Vec<Logged>> {
        self.read(|transaction| {
            let table = transaction.open_table(LOGS)?;
            table.range((job.0, first)..=(job.0, u32::MAX))?.take(count).map(|row| parse(row?.1.value())).collect()
        })
    }

    pub fn input(&self, job: B256, number: u32) -> Stored<Option<Held>> {
        self.read(|transaction| Ok(transaction.open_table(INPUTS)?.get((job.0, number))?.map(|row| held(row.value()))))
    }

    pub fn dealt(&self, job: B256, digest: B256) -> Stored<Option<Held>> {
        self.read(|transaction| Ok(transaction.open_table(DEALT)?.get((job.0, digest.0))?.map(|row| held(row.value()))))
    }

    pub fn keep_dealt(&self, job: B256, digest: B256, held: &Held) -> Stored<()> {
        self.write(|transaction| {
            transaction.open_table(DEALT)?.insert((job.0, digest.0), (&held.shares[..], &held.sharings[..]))?;
            Ok(())
        })
    }

    /// The copy with this name, made by `fetch` if there is none.
    pub fn copy<T: Serialize + DeserializeOwned, E>(
        &self,
        name: B256,
        fetch: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, Error>
    where
        Error: From<E>,
    {
        if let Some(copy) = self.find_copy(name)? {
            return Ok(copy);
        }
        let fetched = fetch()?;
        self.write(|transaction| {
            Ok(transaction.open_table(COPIES)?.insert(name.0, json(&fetched).as_str()).map(drop)?)
        })
        .map_err(Error::Store)?;
        Ok(fetched)
    }

    pub fn find_copy<T: DeserializeOwned>(&self, name: B256) -> Result<Option<T>, Error> {
        let find = |transaction: &ReadTransaction| {
            transaction.open_table(COPIES)?.get(name.0)?.map(|row| parse(row.value())).transpose()
        };
        self.read(find).map_err(Error::Store)
    }

    pub fn is_checked(&self, program: B256) -> Stored<bool> {
        self.read(|transaction| Ok(transaction.open_table(PROGRAMS)?.get(program.0)?.is_some()))
    }

    pub fn mark_checked(&self, program: B256) -> Stored<()> {
        self.write(|transaction| Ok(transaction.open_table(PROGRAMS)?.insert(program.0, ()).map(drop)?))
    }

    /// Closes the file cleanly. Later calls fail.
    pub fn close(&self) {
        lock(&self.0).take();
    }

    fn read<T>(&self, look: impl FnOnce(&ReadTransaction) -> Stored<T>) -> Stored<T> {
        look(&lock(&self.0).as_ref().ok_or(redb::Error::DatabaseClosed)?.begin_read()?)
    }

    fn write<T>(&self, change: impl FnOnce(&WriteTransaction) -> Stored<T>) -> Stored<T> {
        let database = lock(&self.0);
        let transaction = database.as_ref().ok_or(redb::Error::DatabaseClosed)?.begin_write()?;
        let result = change(&transaction)?;
        Ok(transaction.commit().map(|()| result)?)
    }
}

/// False if the store is of another version.
fn add_tables(transaction: &WriteTransaction) -> Stored<bool> {
    if transaction.open_table(META)?.get("owner")?.is_some_and(|row| row.value().0 != VERSION) {
        return Ok(false);
    }
    transaction.open_table(STATES)?;
    transaction.open_table(SHARINGS)?;
    transaction.open_table(PROGRAMS)?;
    transaction.open_table(COPIES)?;
    transaction.open_table(LOGS)?;
    transaction.open_table(INPUTS)?;
    transaction.open_table(DEALT)?;
    Ok(true)
}

fn prune(transaction: &WriteTransaction, job: B256, unsettled: u32, rounds: u32, current: B256) -> Stored<()> {
    transaction.open_table(INPUTS)?.retain_in((job.0, 0)..(job.0, unsettled), |_, _| false)?;
    let mut sharings = transaction.open_table(SHARINGS)?;
    let is_spent = |key: Name, (owner, round, _): StateRow<'_>| owner == job.0 && round < rounds && key != current.0;
    for row in transaction.open_table(STATES)?.extract_if(.., is_spent)? {
        sharings.remove(row?.0.value())?;
    }
    Ok(())
}

fn unread(transaction: &WriteTransaction, job: B256, copies: &[B256]) -> Stored<()> {
    transaction.open_table(LOGS)?.retain_in((job.0, 0)..=(job.0, u32::MAX), |_, _| false)?;
    transaction.open_table(INPUTS)?.retain_in((job.0, 0)..=(job.0, u32::MAX), |_, _| false)?;
    let mut table = transaction.open_table(COPIES)?;
    copies.iter().try_for_each(|name| Ok(table.remove(name.0).map(drop)?))
}

fn held((shares, sharings): (&[u8], &[u8])) -> Held {
    Held { shares: shares.to_vec(), sharings: sharings.to_vec() }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("what the chain gives is plain JSON")
}

fn parse<T: DeserializeOwned>(json: &str) -> Stored<T> {
    serde_json::from_str(json).map_err(|cause| redb::Error::Corrupted(cause.to_string()))
}
