//! What the faulty nodes have agreed to do.
//!
//! They never wish a colluder's view away, and always an honest leader's. Under any leader only one of
//! them at a time plays a trick that gets it caught, so that each costs an attempt of its own.

use std::sync::atomic::{AtomicUsize, Ordering};

use alloy_primitives::B256;
use ampc_mpc::Schedule;
use ampc_node::attempt::{NodeSet, Proposal, Size, Waits};
use ampc_snark::encoding::Hasher;
use rand::seq::{IteratorRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

use crate::{Harm, Sabotage, TIMING};

/// The steps of an attempt with one batch: 0 confirms, 1 to 6 make the batch, then "passed" and "ready".
pub(crate) const PASSED: u32 = 7;
pub(crate) const READY: u32 = 8;

/// What a faulty member does in one attempt.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trick {
    /// Answers greetings, and nothing else.
    GreetOnly,
    /// Sends all but its confirmation.
    NeverConfirm,
    /// Keeps one step's letter from one victim, even when the leader asks for it.
    Withhold {
        /// The letter's step.
        step: u32,
    },
    /// Keeps every letter from one victim, but gives each to the leader when asked.
    Grudge,
    /// Says at once that a letter is overdue.
    FalseStuck,
    /// Calls a good batch spoiled.
    FalseSpoiled {
        /// When it does.
        step: u32,
    },
    /// Signs a wrong value for one victim, and testifies truly.
    WrongValue {
        /// The letter's step.
        step: u32,
    },
    /// Signs a letter that is cut short.
    Malformed {
        /// The letter's step.
        step: u32,
    },
    /// Signs a wrong value, and then gives another seed.
    FalseSeed,
    /// Signs a wrong value, and then gives no seed.
    NoSeed,
    /// Calls the batch spoiled, and testifies that honest nodes sent it other letters.
    FalseReceipts,
    /// Tells the members that it has passed, and the leader that it has not.
    TwoVerdicts,
    /// Answers as late as it can without being left out.
    JustInTime,
    /// Answers late enough to force a relay, and then as late as it can without being blamed.
    Dawdle,
    /// Behaves until "ready", and then gives each peer a lie of its own.
    LieOnline,
    /// Behaves until "ready", and then falls silent.
    SilentOnline,
    /// Sends an earlier attempt's messages, under their old name and under the new one.
    Replay,
    /// Keeps its "ready" from one victim until the leader asks, helps the others far ahead, and falls silent.
    Strand,
    /// Falls silent after "ready", and calls the batch spoiled when preprocessing's time is up.
    LateSpoiled,
    /// Falls silent after "ready", and asks for a relay, which it ignores, just too late for a verdict.
    LateStuck,
    /// Keeps its "ready" from one victim for good, and helps the others on for a long time before it falls silent.
    Maroon,
}

impl Trick {
    /// Every trick, at every step where it has one.
    pub fn all() -> Vec<Self> {
        use Trick::*;
        let mut all = vec![GreetOnly, NeverConfirm, Grudge, FalseStuck, FalseSeed, NoSeed, FalseReceipts, TwoVerdicts];
        all.extend([JustInTime, Dawdle, LieOnline, SilentOnline, Replay, Strand, LateSpoiled, LateStuck, Maroon]);
        all.extend((0..=READY).map(|step| Withhold { step }));
        all.extend((1..PASSED).flat_map(|step| [FalseSpoiled { step }, WrongValue { step }, Malformed { step }]));
        all
    }

    /// Whether an honest leader finds who played it.
    pub fn gets_caught(self) -> bool {
        use Trick::*;
        !matches!(
            self,
            Grudge | FalseStuck | JustInTime | Dawdle | LieOnline | SilentOnline | Replay | Strand | LateSpoiled
        )
    }
}

/// What a faulty node does as the leader.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reign {
    /// Proposes nothing.
    Silent,
    /// Proposes at the last moment, and gives each attempt up just before its deadline.
    Filibuster,
    /// The same, with another proposal for every second member.
    TwoProposals,
    /// Leads by the rules, while its colluders play their tricks.
    Lawful,
    /// Leaves `t` honest nodes out, so that its colluders can stall the steps after "ready".
    Exclusive,
    /// Relays no letter to one victim.
    Censor,
}

impl Reign {
    /// Every reign.
    pub const ALL: [Self; 6] =
        [Self::Silent, Self::Filibuster, Self::TwoProposals, Self::Lawful, Self::Exclusive, Self::Censor];
}

/// What the faulty nodes do in refereed attempts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Plan {
    /// The same reign and trick throughout.
    Fixed(Reign, Trick),
    /// A reign for each view, and a trick for each attempt, drawn from the seed.
    Mixed,
}

/// One faulty member's part in one attempt.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Part {
    pub attempt: B256,
    pub leader: usize,
    pub fast: bool,
    pub trick: Option<Trick>,
    pub victim: usize,
}

/// What the faulty nodes share.
pub struct Cabal {
    plan: Plan,
    seed: u64,
    pub(crate) nodes: usize,
    pub(crate) faulty: NodeSet,
    /// The waits that honest nodes keep, for work of the size at hand.
    pub(crate) waits: Waits,
    /// The digest of the one round at hand, where that is not the state which nodes offer.
    pub digest: Option<B256>,
    /// What they do on the fast path.
    pub sabotage: Sabotage,
    delivered: AtomicUsize,
    sabotaged: AtomicUsize,
}

impl Cabal {
    /// The `faulty` ones among `nodes`, for work of this `size`.
    pub fn new(plan: Plan, seed: u64, nodes: usize, faulty: NodeSet, size: Size) -> Self {
        let waits = Waits::new(TIMING, size, &Schedule::new(size.demand, nodes), nodes, (nodes - 1) / 3);
        Self {
            plan,
            seed,
            nodes,
            faulty,
            waits,
            digest: None,
            sabotage: Sabotage::Drawn,
            delivered: 0.into(),
            sabotaged: 0.into(),
        }
    }

    /// How many messages its members have changed, withheld, delayed or made up.
    pub fn delivered(&self) -> usize {
        self.delivered.load(Ordering::Relaxed)
    }

    /// The same count for fast attempts, which [`Self::delivered`] leaves out.
    pub fn sabotaged(&self) -> usize {
        self.sabotaged.load(Ordering::Relaxed)
    }

    pub(crate) fn note_sabotaged(&self) {
        self.sabotaged.fetch_add(1, Ordering::Relaxed);
    }

    /// What `me` does in one step of a fast attempt.
    pub(crate) fn harm(&self, me: usize, attempt: B256, step: u32) -> Option<Harm> {
        self.sabotage.harm(step, &mut self.rng(!attempt)).filter(|_| self.faulty.nodes().next() == Some(me))
    }

    pub(crate) fn note_delivered(&self) {
        self.delivered.fetch_add(1, Ordering::Relaxed);
    }

    pub(crate) fn honest(&self) -> NodeSet {
        (0..self.nodes).collect::<NodeSet>() - self.faulty
    }

    pub(crate) fn leader(&self, view: u32) -> usize {
        view as usize % self.nodes
    }

    /// `None` in an honest leader's view.
    pub(crate) fn reign(&self, view: u32) -> Option<Reign> {
        let reign = match self.plan {
            Plan::Fixed(reign, _) => reign,
            Plan::Mixed => *Reign::ALL.choose(&mut self.rng(B256::left_padding_from(&view.to_be_bytes())))?,
        };
        self.faulty.contains(self.leader(view)).then_some(reign)
    }

    pub(crate) fn part(&self, me: usize, proposal: &Proposal) -> Part {
        let attempt = proposal.attempt();
        let leader = self.leader(proposal.view);
        let mut rng = self.rng(attempt);
        let all = Trick::all();
        let (planned, aside) = match self.plan {
            Plan::Fixed(_, trick) => (trick, None),
            Plan::Mixed => {
                let drawn = all[rng.gen_range(0..all.len())];
                (drawn, all.into_iter().filter(|trick| !trick.gets_caught()).choose(&mut rng))
            }
        };
        // The leader keeps its own turn for last.
        let cheat = (proposal.members & self.faulty).nodes().min_by_key(|node| *node == leader);
        let trick = match self.reign(proposal.view) {
            Some(Reign::Exclusive) => Some(if planned == Trick::SilentOnline { planned } else { Trick::LieOnline }),
            Some(Reign::Censor) => Some(Trick::FalseStuck),
            _ if planned.gets_caught() && cheat != Some(me) => aside,
            _ => Some(planned),
        };
        // In step 2 of a small batch, only the first members get values.
        let few_get_values = matches!(planned, Trick::WrongValue { step: 2 } | Trick::Malformed { step: 2 });
        let targets = (proposal.members - self.faulty).nodes().take(if few_get_values { 1 } else { self.nodes });
        let victim = targets.choose(&mut rng).unwrap_or(leader);
        Part { attempt, leader, fast: proposal.fast, trick, victim }
    }

    /// All colluders draw the same for one `occasion`.
    fn rng(&self, occasion: B256) -> ChaCha20Rng {
        ChaCha20Rng::from_seed(Hasher::default().number(self.seed).bytes(occasion).finish().0)
    }
}
