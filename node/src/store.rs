//! What a node keeps on disk: its shares of states, and the programs whose keys it has checked.
//! Losing the store loses nothing for good, as long as `t + 1` other nodes keep theirs.

use std::fs::OpenOptions;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::Mutex;

use alloy_primitives::B256;
use redb::{Database, ReadableDatabase, ReadableTable, TableDefinition, WriteTransaction};

use crate::{Error, lock};

const VERSION: u32 = 1;
/// `"owner"` gives the format's version, and a digest of the committee and the node's number.
const META: TableDefinition<&str, (u32, [u8; 32])> = TableDefinition::new("meta");
/// By the digest of their commitments.
const STATES: TableDefinition<[u8; 32], State<'_>> = TableDefinition::new("states");
const PROGRAMS: TableDefinition<[u8; 32], ()> = TableDefinition::new("checked programs");

/// The job and round that made a state, and this node's shares of it.
type State<'a> = ([u8; 32], u32, &'a [u8]);

pub(crate) struct Store(Mutex<Option<Database>>);

impl Store {
    /// Opens or creates the store of the node that `owner` names.
    pub fn open(path: &Path, owner: B256) -> Result<Self, Error> {
        OpenOptions::new().append(true).create(true).mode(0o600).open(path).map_err(Error::file(path))?;
        let database = Database::builder().set_cache_size(1 << 20).create(path);
        let store = Self(Mutex::new(Some(database.map_err(redb::Error::from)?)));
        let (version, found) = store.write(|transaction| {
            transaction.open_table(STATES)?;
            transaction.open_table(PROGRAMS)?;
            let mut meta = transaction.open_table(META)?;
            let stored = meta.get("owner")?.map_or((VERSION, owner.0), |entry| entry.value());
            meta.insert("owner", stored)?;
            Ok(stored)
        })?;
        let fault = |what: &str| Err(Error::Config(format!("the store {} {what}", path.display())));
        match (version, found == owner.0) {
            (VERSION, true) => Ok(store),
            (VERSION, false) => fault("belongs to another node or committee; give each its own"),
            _ => fault("is of a later format; upgrade ampc"),
        }
    }

    pub fn state(&self, digest: B256) -> Result<Option<Vec<u8>>, redb::Error> {
        self.with(|database| {
            Ok(database.begin_read()?.open_table(STATES)?.get(digest.0)?.map(|entry| entry.value().2.to_vec()))
        })
    }

    /// Returns once the shares are on disk.
    pub fn keep_state(&self, digest: B256, job: B256, round: u32, shares: &[u8]) -> Result<(), redb::Error> {
        self.write(|transaction| {
            Ok(transaction.open_table(STATES)?.insert(digest.0, (job.0, round, shares)).map(drop)?)
        })
    }

    /// Drops the states that `job` made before round `rounds`, but for `current`.
    pub fn prune(&self, job: B256, rounds: u32, current: B256) -> Result<(), redb::Error> {
        let needed = |digest, (owner, round, _): State<'_>| owner != job.0 || round >= rounds || digest == current.0;
        self.write(|transaction| Ok(transaction.open_table(STATES)?.retain(needed)?))
    }

    pub fn is_checked(&self, program: B256) -> Result<bool, redb::Error> {
        self.with(|database| Ok(database.begin_read()?.open_table(PROGRAMS)?.get(program.0)?.is_some()))
    }

    pub fn mark_checked(&self, program: B256) -> Result<(), redb::Error> {
        self.write(|transaction| Ok(transaction.open_table(PROGRAMS)?.insert(program.0, ()).map(drop)?))
    }

    /// Closes the file cleanly. Later calls fail.
    pub fn close(&self) {
        lock(&self.0).take();
    }

    fn with<T>(&self, act: impl FnOnce(&Database) -> Result<T, redb::Error>) -> Result<T, redb::Error> {
        lock(&self.0).as_ref().map_or(Err(redb::Error::DatabaseClosed), act)
    }

    fn write<T>(&self, change: impl FnOnce(&WriteTransaction) -> Result<T, redb::Error>) -> Result<T, redb::Error> {
        self.with(|database| {
            let transaction = database.begin_write()?;
            let result = change(&transaction)?;
            Ok(transaction.commit().map(|()| result)?)
        })
    }
}
