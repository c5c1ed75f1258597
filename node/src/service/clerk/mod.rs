//! All that nodes say to each other outside attempts: that they are up, which jobs they serve, what
//! they sign for, and the pieces of a state that is handed over.

mod estate;
mod heir;
mod motions;
mod note;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use alloy_primitives::{Address, B256};
use ampc_board::Committee;
use ampc_snark::Curve;
use ampc_snark::encoding::Hasher;

use super::Node;
use crate::attempt::Link;
use crate::net::Channel;
use estate::Estate;
use heir::Heir;
use motions::Motions;
use note::{MAX_LISTED, Note, Word};

/// How often the docket is looked through.
const TICK: Duration = Duration::from_millis(100);
/// How often a declined job that peers serve is looked at, unless so many are that the looks would be closer
/// together than [`LOOK_SPACING`].
const SECOND_LOOK: Duration = Duration::from_secs(120);
const LOOK_SPACING: Duration = Duration::from_secs(2);

/// The way to every peer, and to this node itself, by account.
struct Post {
    own: Address,
    channel: Arc<Channel>,
    /// By their numbers in the channel.
    accounts: Vec<Address>,
    to_self: VecDeque<Note>,
}

impl Post {
    fn send(&mut self, to: Address, note: &Note) {
        if to == self.own {
            self.to_self.push_back(note.clone());
        }
        let frame = note.to_bytes();
        (0..self.accounts.len())
            .filter(|peer| self.accounts[*peer] == to)
            .for_each(|peer| self.channel.send(peer, &frame));
    }

    fn send_to_all<C: Curve>(&mut self, committee: &Committee<C>, note: &Note) {
        committee.entries.iter().for_each(|entry| self.send(entry.account, note));
    }
}

struct Clerk<'a, C: Curve> {
    node: &'a Node<C>,
    post: Post,
    motions: Motions,
    estate: Estate,
    heir: Heir<C>,
    /// Each peer's latest word.
    words: BTreeMap<Address, Word>,
    /// This node's own, and when it was last sent.
    word: Word,
    spoke: Option<Instant>,
}

pub(super) fn run<C: Curve>(node: &Node<C>) {
    let channel = node.network.open_to_all(Hasher::tagged("ampc/clerk").finish());
    let accounts = node.network.peers().map(|peer| peer.account).collect();
    let post = Post { own: node.sender.address(), channel: Arc::clone(&channel), accounts, to_self: VecDeque::new() };
    let mut clerk = Clerk {
        node,
        post,
        motions: Motions::default(),
        estate: Estate::default(),
        heir: Heir::default(),
        words: BTreeMap::new(),
        word: Word::default(),
        spoke: None,
    };
    let mut link = channel.link(&node.stop);
    loop {
        clerk.tick();
        let next_tick = link.now() + TICK;
        while link.now() < next_tick {
            let Ok(frame) = link.receive(next_tick) else { return };
            if let Some((from, note)) = frame.and_then(|(from, frame)| Some((from, Note::from_bytes(&frame)?))) {
                clerk.hear(clerk.post.accounts[from], note);
            }
        }
    }
}

impl<C: Curve> Clerk<'_, C> {
    fn hear(&mut self, from: Address, note: Note) {
        match note {
            Note::Word(word) => drop(self.words.insert(from, word)),
            Note::Want { job, sharing } => self.estate.answer(self.node, &mut self.post, from, job, sharing),
            Note::Certificate(certificate) => self.heir.hear_certificate(self.node, &mut self.post, from, certificate),
            Note::Parcel(parcel) => self.heir.hear_parcel(self.node, from, &parcel),
        }
    }

    fn tick(&mut self) {
        let node = self.node;
        while let Some(note) = self.post.to_self.pop_front() {
            self.hear(self.post.own, note);
        }
        let beat = self.spoke.is_none_or(|spoke| spoke.elapsed() >= node.heartbeat());
        self.heir.tick(node, &mut self.post);
        self.motions.tick(node, &self.heir, &self.words);

        let cases = node.docket.cases();
        let busy = cases
            .values()
            .filter(|case| case.is_running() && case.head.inputs + case.head.rounds > 0 || case.due.is_some());
        let word = Word {
            signatures: self.motions.own_signatures(),
            serving: busy.map(|case| case.job.id).take(MAX_LISTED).collect(),
        };
        drop(cases);
        if beat || word != self.word {
            let frame = Note::Word(word.clone()).to_bytes();
            (0..self.post.accounts.len()).for_each(|peer| self.post.channel.send(peer, &frame));
            self.word = word;
        }
        if beat {
            self.spoke = Some(Instant::now());
            self.follow_peers();
        }
    }

    /// Has the registrar look again at jobs that an honest peer serves: the committee may have accepted them.
    fn follow_peers(&self) {
        let mut wanted = BTreeSet::new();
        for membership in self.node.memberships.values() {
            let committee = &membership.committee;
            let mut servers = BTreeMap::<B256, usize>::new();
            for word in committee.entries.iter().filter_map(|entry| self.words.get(&entry.account)) {
                word.serving.iter().for_each(|job| *servers.entry(*job).or_default() += 1);
            }
            wanted.extend(
                servers.into_iter().filter_map(|(job, servers)| (servers > committee.threshold).then_some(job)),
            );
        }
        let cases = self.node.docket.cases();
        wanted.retain(|job| !cases.contains_key(job));
        let interval = SECOND_LOOK.max(LOOK_SPACING.saturating_mul(wanted.len() as u32));
        let has_acceptance = self.node.board.has_additions().unwrap_or(true);
        wanted.into_iter().for_each(|job| match has_acceptance {
            true => self.node.roll.ask_within(job, interval),
            false => self.node.roll.ask(job),
        });
    }
}
