//! What nodes say to each other. The link names a message's sender; only a letter names its own, and is signed.

use alloy_primitives::{B256, Bytes, FixedBytes, U256};
use ampc_mpc::Path;
use ampc_snark::encoding::{Hasher, Malformed};
use serde::{Deserialize, Serialize};

use super::NodeSet;

/// The most bytes in a message that carries no shares and no results.
const MAX_SHORT: usize = 1 << 19;
/// The most bytes in one result. A settlement must fit a transaction.
const MAX_RESULT: usize = 1 << 19;

/// The committed values that some node has no shares of.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Missing {
    /// Whether the old state is among them.
    pub state: bool,
    /// A bit for each slot of the batch.
    pub slots: U256,
}

impl Missing {
    /// What either lacks.
    pub fn union(self, other: Self) -> Self {
        Self { state: self.state || other.state, slots: self.slots | other.slots }
    }
}

/// What an attempt is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Topic {
    /// One round of a job.
    Round {
        /// The job's id.
        job: B256,
        /// The round's number, from 0.
        number: u32,
    },
    /// Material for whichever round comes next, named by a hash of how much.
    Stock(B256),
}

/// "I could work on this."
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Offer {
    /// The work.
    pub topic: Topic,
    /// The digest of the state that the node would start from.
    pub state: B256,
    /// What the node lacks for it.
    pub missing: Missing,
}

/// A node's greeting: all that the others need to know of it. Each replaces the last.
#[derive(Debug, Default, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hello {
    /// Drawn when the node starts.
    pub boot: u64,
    /// Counts its greetings since then.
    pub serial: u64,
    /// The view that it is in.
    pub view: u32,
    /// The view that it wants: its own, or a later one.
    pub wish: u32,
    /// A fresh public key, good for one attempt. A node that is in an attempt has none.
    pub ticket: Option<B256>,
    /// The name of the stock that the node holds, or zero.
    pub stock: B256,
    /// Whether it would take the fast path.
    pub fast: bool,
    /// What it could work on.
    pub offers: Vec<Offer>,
}

/// A leader's choice of work and members.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proposal {
    /// The leader's view.
    pub view: u32,
    /// The work, with all that any member lacks.
    pub offer: Offer,
    /// Covers everything that the result depends on.
    pub digest: B256,
    /// The nodes that are to take part.
    pub members: NodeSet,
    /// Each member's ticket, in the members' order.
    pub tickets: Vec<B256>,
    /// The stock that all members hold and will use, or zero.
    pub stock: B256,
    /// Whether letters go through the leader from the start.
    pub relayed: bool,
    /// Whether the attempt takes the fast path, with no letters and no referee.
    pub fast: bool,
}

impl Proposal {
    /// The name of the attempt, which tags each of its messages.
    pub fn attempt(&self) -> B256 {
        Hasher::tagged("ampc/attempt").bytes(encode(self)).finish()
    }

    /// The path that the members take, in a committee with this threshold.
    pub fn path(&self, threshold: usize) -> Path {
        if self.fast { Path::fastest(self.members.size(), threshold) } else { Path::Refereed }
    }

    /// The ticket of `node`, if it is a member.
    pub fn ticket(&self, node: usize) -> Option<B256> {
        self.members.nodes().zip(&self.tickets).find(|(member, _)| *member == node).map(|(_, ticket)| *ticket)
    }
}

/// A signed message of any step up to "ready". Step 0 confirms the proposal.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Letter {
    /// The attempt's name.
    pub attempt: B256,
    /// The step's number.
    pub step: u32,
    /// The sender's node number.
    pub from: usize,
    /// The recipient's node number.
    pub to: usize,
    /// Whether it goes through the leader, and so is encrypted.
    pub sealed: bool,
    /// The step's message.
    pub payload: Bytes,
    /// The sender's, over all the rest.
    pub signature: FixedBytes<65>,
}

/// What a recipient keeps of a letter, to show the leader what it was sent.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Receipt {
    /// The letter's step.
    pub step: u32,
    /// Its sender.
    pub from: usize,
    /// Whether it came through the leader.
    pub sealed: bool,
    /// The hash of the payload as it travelled.
    pub hash: B256,
    /// Its sender's.
    pub signature: FixedBytes<65>,
}

/// From the leader to the members.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Order {
    /// "Send me your latest letters again, and all later ones."
    Relay,
    /// "This member calls this batch spoiled: testify."
    Inquest {
        /// The batch's number.
        batch: u32,
        /// The member's node number.
        accuser: usize,
    },
    /// "I have left the attempt." On the fast path, any member may say it.
    End,
}

/// From a member to the leader.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Notice {
    /// "A letter is overdue."
    Stuck,
    /// "This batch had a malformed letter, or failed a check."
    Spoiled {
        /// The batch's number.
        batch: u32,
    },
    /// The answer to an inquest: the member's seed, and what it was sent in that batch.
    Testimony {
        /// All that the member drew follows from it.
        seed: B256,
        /// One for each letter.
        receipts: Vec<Receipt>,
    },
    /// The answer of a member that has said "ready": the accuser's own word that it passed every check.
    Alibi(Receipt),
}

/// Results of rounds, oldest first. They stay packed until each is looked at.
#[derive(Debug, Default, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Results(Bytes);

impl Results {
    /// Packs `results`.
    pub fn new(results: &[Bytes]) -> Self {
        Self(results.iter().flat_map(encode).collect())
    }

    /// Each result, as far as they are well-formed.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let (result, after) = postcard::take_from_bytes::<&[u8]>(rest).ok()?;
            rest = after;
            (result.len() <= MAX_RESULT).then_some(result)
        })
    }
}

/// One frame between two nodes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Message {
    /// A greeting.
    Hello(Hello),
    /// From a member to the leader.
    Notice {
        /// The attempt's name.
        attempt: B256,
        /// What the member says.
        notice: Notice,
    },
    /// From the leader to a member.
    Order {
        /// The attempt's name.
        attempt: B256,
        /// What the leader says.
        order: Order,
    },
    /// `ancestry` has the unsettled rounds that lead to the proposal's state, if the member offered another.
    Propose {
        /// The work and its members.
        proposal: Proposal,
        /// Results, oldest first.
        ancestry: Results,
    },
    /// A signed step of preprocessing.
    Letter(Letter),
    /// A step after "ready", or any step of the fast path.
    Step {
        /// The attempt's name.
        attempt: B256,
        /// The step's number.
        step: u32,
        /// The step's message.
        payload: Bytes,
    },
    /// Rounds that the recipient still offers, and that are done.
    Results(Results),
}

/// The first byte of a [`Message::Notice`]. It and the kind before it hold lists.
const LAST_SHORT_KIND: u8 = 1;

impl Message {
    /// The frame.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    /// Reads a frame. What it allocates is within a small multiple of the frame's length.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Malformed> {
        let overlong = bytes.len() > MAX_SHORT && bytes.first().is_some_and(|kind| *kind <= LAST_SHORT_KIND);
        match (!overlong).then(|| postcard::take_from_bytes(bytes)) {
            Some(Ok((message, []))) => Ok(message),
            _ => Err(Malformed::Scalar),
        }
    }

    /// The attempt that the message belongs to, once that has been proposed.
    pub fn attempt(&self) -> Option<B256> {
        match self {
            Self::Letter(Letter { attempt, .. })
            | Self::Notice { attempt, .. }
            | Self::Order { attempt, .. }
            | Self::Step { attempt, .. } => Some(*attempt),
            Self::Hello(_) | Self::Propose { .. } | Self::Results(_) => None,
        }
    }
}

pub(super) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("messages are plain data")
}
