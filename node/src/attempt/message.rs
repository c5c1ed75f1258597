//! What nodes say to each other within a round. No message names its sender: the link does.

use alloy_primitives::B256;
use ampc_snark::encoding::{Hasher, Malformed, Reader};

/// A set of node numbers.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeSet(pub u32);

impl NodeSet {
    pub fn contains(self, node: usize) -> bool {
        self.0.checked_shr(node as u32).is_some_and(|rest| rest & 1 == 1)
    }

    pub fn nodes(self) -> impl Iterator<Item = usize> {
        (0..32).filter(move |node| self.contains(*node))
    }

    pub fn size(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn without(self, node: usize) -> Self {
        Self(self.0 & !(1 << node))
    }
}

impl FromIterator<usize> for NodeSet {
    fn from_iter<I: IntoIterator<Item = usize>>(nodes: I) -> Self {
        Self(nodes.into_iter().fold(0, |set, node| set | 1 << node))
    }
}

/// The committed values that some node has no shares of.
#[derive(Debug, Default, Clone, Copy, PartialEq, Eq)]
pub struct Missing {
    pub state: bool,
    /// A bit for each slot of the batch.
    pub slots: alloy_primitives::U256,
}

impl Missing {
    pub fn union(self, other: Self) -> Self {
        Self { state: self.state || other.state, slots: self.slots | other.slots }
    }

    fn to_bytes(self) -> Vec<u8> {
        [&[u8::from(self.state)][..], &self.slots.to_be_bytes::<32>()].concat()
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, Malformed> {
        let state = match reader.bytes(1)? {
            [flag @ (0 | 1)] => *flag == 1,
            _ => return Err(Malformed::Scalar),
        };
        Ok(Self { state, slots: reader.word()? })
    }
}

/// "I am ready for an attempt in this view."
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Hello {
    pub view: u32,
    /// Fresh for each view, so that no attempt's name can come up twice.
    pub nonce: B256,
    pub missing: Missing,
    pub accused: NodeSet,
    /// The name of the stock that the node holds, or zero.
    pub stock: B256,
}

/// A leader's choice of members.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Proposal {
    pub view: u32,
    pub members: NodeSet,
    pub missing: Missing,
    /// The stock that all members hold and will use, or zero.
    pub stock: B256,
    /// Each member's nonce, in the members' order.
    pub nonces: Vec<B256>,
}

impl Proposal {
    /// The name of the attempt, which tags each of its messages.
    pub fn attempt(&self) -> B256 {
        Hasher::tagged("ampc/attempt").bytes(Message::Propose(self.clone()).to_bytes()).finish()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Message<'a> {
    Hello(Hello),
    Propose(Proposal),
    Step {
        attempt: B256,
        step: u32,
        payload: &'a [u8],
    },
    /// "I have given this attempt up; do not wait for me."
    Leave {
        attempt: B256,
    },
}

impl<'a> Message<'a> {
    pub fn to_bytes(&self) -> Vec<u8> {
        match self {
            Self::Hello(Hello { view, nonce, missing, accused, stock }) => {
                let (view, accused) = (view.to_be_bytes(), accused.0.to_be_bytes());
                [&[0][..], &view, &nonce[..], &missing.to_bytes(), &accused, &stock[..]].concat()
            }
            Self::Propose(Proposal { view, members, missing, stock, nonces }) => {
                let (view, members) = (view.to_be_bytes(), members.0.to_be_bytes());
                [&[1][..], &view, &members, &missing.to_bytes(), &stock[..], &nonces.concat()].concat()
            }
            Self::Step { attempt, step, payload } => [&[2][..], &attempt[..], &step.to_be_bytes(), payload].concat(),
            Self::Leave { attempt } => [&[3][..], &attempt[..]].concat(),
        }
    }

    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Malformed> {
        fn number(reader: &mut Reader<'_>) -> Result<u32, Malformed> {
            reader.bytes(4).map(|bytes| u32::from_be_bytes(bytes.as_chunks().0[0]))
        }
        let mut reader = Reader(bytes);
        let r = &mut reader;
        let message = match r.bytes(1)?[0] {
            0 => Self::Hello(Hello {
                view: number(r)?,
                nonce: r.word()?.into(),
                missing: Missing::read(r)?,
                accused: NodeSet(number(r)?),
                stock: r.word()?.into(),
            }),
            1 => {
                let (view, members, missing) = (number(r)?, NodeSet(number(r)?), Missing::read(r)?);
                let stock = r.word()?.into();
                let nonces = members.nodes().map(|_| r.word().map(B256::from)).collect::<Result<_, _>>()?;
                Self::Propose(Proposal { view, members, missing, stock, nonces })
            }
            2 => Self::Step { attempt: r.word()?.into(), step: number(r)?, payload: std::mem::take(&mut r.0) },
            3 => Self::Leave { attempt: r.word()?.into() },
            _ => return Err(Malformed::Scalar),
        };
        reader.end().map(|()| message)
    }
}
