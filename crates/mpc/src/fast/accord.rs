//! The steps of the fast path. Each hears every member, and compares all that they must have heard alike.

use crate::digest::{Hash, hash};
use crate::{Error, Party};

/// What a member says when a message is malformed or fails a check. It cannot tell who is at fault.
pub(super) const REFUSED: Error = Error::Stalled;

pub(super) struct Accord {
    /// A digest of what all members must have heard alike.
    common: Hash,
    /// For each member, a digest of the keys that this one should have in common with it.
    keys: Vec<Hash>,
    /// Whether a step has compared the digests since they last changed.
    compared: bool,
}

impl Accord {
    pub fn new(members: usize) -> Self {
        Self { common: Hash::default(), keys: vec![Hash::default(); members], compared: true }
    }

    /// Notes messages that each member should have sent to all alike.
    pub fn note(&mut self, messages: &[impl AsRef<[u8]>]) {
        self.common = hash([self.common, hash(messages)]);
        self.compared = false;
    }

    /// Notes a key that the member at `place` should hold too.
    pub fn note_key(&mut self, place: usize, key: &[u8]) {
        self.keys[place] = hash([&b"ampc/held-key"[..], &self.keys[place], key]);
        self.compared = false;
    }

    /// A digest of all that has been noted.
    pub fn common(&self) -> Hash {
        self.common
    }

    /// Sends each member its message, and gives each member's. It is refused if any has heard otherwise.
    pub fn step(&mut self, party: &mut Party<'_>, mut outgoing: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>, Error> {
        let tags: Vec<Hash> = self.keys.iter().map(|keys| hash([&self.common, keys])).collect();
        outgoing.iter_mut().zip(&tags).for_each(|(message, tag)| message.extend(tag));
        party.scatter(outgoing);
        let mut incoming = party.gather()?;
        for (message, tag) in incoming.iter_mut().zip(&tags) {
            let length = message.strip_suffix(tag).ok_or(REFUSED)?.len();
            message.truncate(length);
        }
        self.compared = true;
        Ok(incoming)
    }

    /// Compares the digests in a step of its own, unless some other step has.
    pub fn settle(&mut self, party: &mut Party<'_>) -> Result<(), Error> {
        if !self.compared {
            self.step(party, vec![Vec::new(); self.keys.len()])?;
        }
        Ok(())
    }
}
