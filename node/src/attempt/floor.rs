//! What a node does all the time, in an attempt or between two: it greets, follows the view, hands
//! results to nodes that lack them, and takes in theirs.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use alloy_primitives::B256;
use ampc_mpc::Demand;
use ampc_snark::encoding::Hasher;
use ark_ff::PrimeField;

use super::pause::Pause;
use super::views::Views;
use super::{Agenda, Cancelled, Due, Hello, Link, Message, NodeSet, Offer, Proposal, Results, Seat, Topic};

/// The most rounds that a greeting offers.
const MAX_OFFERS: usize = 1024;
/// How far back in the order, in seconds, a job's round goes when it first stalls. Each stall doubles it.
const STALL_PENALTY: u64 = 60;

/// The longest first message of a fast attempt: 31 keys and a digest.
const MAX_FIRST_STEP: usize = 1024;

/// What is known of one node.
#[derive(Default)]
pub(super) struct Peer {
    /// Its latest greeting, but for the offers.
    pub hello: Hello,
    pub offers: BTreeMap<Topic, Offer>,
    /// When it last greeted.
    pub heard: Duration,
    pub proposal: Option<(Proposal, Results)>,
    /// Its confirmations, first steps and orders for attempts that this node has not joined, but may.
    pub early: VecDeque<Message>,
    /// What it has been handed since the last repeat of this node's greeting.
    handed: BTreeSet<Topic>,
    /// Whether it has been greeted out of turn since then.
    welcomed: bool,
}

pub(super) struct Floor<'a, F: PrimeField> {
    pub link: &'a mut dyn Link,
    pub seat: Seat<'a>,
    pub agenda: &'a dyn Agenda<F>,
    pub views: Views,
    pub peers: Vec<Peer>,
    /// This node's offers, in order.
    pub offers: Vec<Offer>,
    /// What a stock should hold, while this node wants one.
    pub wanted_stock: Option<Demand>,
    /// How many results this node has come by.
    pub results: u64,
    /// It holds after a fast attempt has failed.
    pub no_fast_path: Pause,
    /// When the greeting is next repeated.
    pub repeat_at: Duration,
    /// How often each job's round has failed after "ready".
    stalls: BTreeMap<Topic, u32>,
    promised: BTreeSet<Topic>,
    hello: Hello,
    /// The agenda's revision that `offers` are of.
    revision: Option<u64>,
    /// What this node has sent to itself.
    own: VecDeque<Message>,
}

impl<'a, F: PrimeField> Floor<'a, F> {
    pub fn new(link: &'a mut dyn Link, seat: Seat<'a>, agenda: &'a dyn Agenda<F>, boot: u64) -> Self {
        let now = link.now();
        Self {
            link,
            seat,
            agenda,
            views: Views::new(seat.nodes, seat.threshold, seat.timing),
            peers: (0..seat.nodes).map(|_| Peer { heard: now, ..Peer::default() }).collect(),
            offers: Vec::new(),
            wanted_stock: None,
            results: 0,
            no_fast_path: Pause::default(),
            repeat_at: now,
            stalls: BTreeMap::new(),
            promised: BTreeSet::new(),
            hello: Hello { boot, ..Hello::default() },
            revision: None,
            own: VecDeque::new(),
        }
    }

    pub fn now(&self) -> Duration {
        self.link.now()
    }

    pub fn send(&mut self, to: usize, message: Message) {
        if to == self.seat.me { self.own.push_back(message) } else { self.link.send(to, message.to_bytes()) }
    }

    /// The nodes whose latest greeting offers `topic`.
    pub fn offering(&self, topic: Topic) -> NodeSet {
        self.seat.everyone().filter(|node| self.peers[node].offers.contains_key(&topic))
    }

    /// The first of this node's offers that `n − t` nodes make.
    pub fn first_ready(&self) -> Option<Topic> {
        self.offers.iter().map(|offer| offer.topic).find(|topic| self.offering(*topic).size() >= self.seat.quorum())
    }

    pub fn offers(&self, topic: Topic) -> bool {
        self.peers[self.seat.me].offers.contains_key(&topic)
    }

    pub fn is_promised(&self, topic: Topic) -> bool {
        self.promised.contains(&topic)
    }

    /// Whether this node would take the fast path now.
    pub fn allows_fast(&self) -> bool {
        self.agenda.allows_fast() && !self.no_fast_path.holds(self.results)
    }

    /// Whether nobody was promised this round, it has had its time since `started`, and a promised one waits.
    pub fn must_give_way(&self, topic: Topic, started: Duration) -> bool {
        matches!(topic, Topic::Round { .. })
            && self.now() >= started + self.seat.timing.for_unpromised()
            && self.offers(topic)
            && !self.is_promised(topic)
            && self.first_ready().is_some_and(|first| self.is_promised(first))
    }

    /// The messages of `attempt` that came from `node` before this node joined it, oldest first.
    pub fn take_early(&mut self, node: usize, attempt: B256) -> Vec<Message> {
        let early = std::mem::take(&mut self.peers[node].early);
        early.into_iter().rev().filter(|message| message.attempt() == Some(attempt)).collect()
    }

    /// Whether the last greeting had no ticket.
    pub fn is_busy(&self) -> bool {
        self.hello.ticket.is_none()
    }

    /// Tells all nodes that this one has this ticket, or is busy, and holds this stock.
    pub fn announce(&mut self, ticket: Option<B256>, stock: B256) {
        self.hello.ticket = ticket;
        if self.hello.stock != stock {
            self.hello.stock = stock;
            self.revision = None;
        }
        self.read_agenda();
        self.greet();
    }

    /// Lets other rounds go first, so that one which cannot be done holds up no other job.
    pub fn postpone(&mut self, topic: Topic) {
        *self.stalls.entry(topic).or_default() += 1;
        self.revision = None;
    }

    /// Takes in `results`, as far as they hold.
    pub fn adopt<'r>(&mut self, results: impl Iterator<Item = &'r [u8]>) {
        for new in results.map_while(|result| self.agenda.adopt(result)) {
            if new {
                self.results += 1;
                self.views.progressed();
            }
        }
    }

    /// Tells the other nodes of any change, and repeats the greeting when that is due.
    pub fn keep_up(&mut self) {
        let changed = self.read_agenda();
        self.follow_wishes();
        let moved = (self.hello.view, self.hello.wish) != (self.views.view, self.views.wish);
        if changed || moved || self.now() >= self.repeat_at {
            self.greet();
        }
    }

    /// Waits for one message until `deadline`, and deals with it. Gives it instead if it belongs to `attempt`.
    pub fn pump(&mut self, deadline: Duration, attempt: Option<B256>) -> Result<Option<(usize, Message)>, Cancelled> {
        let next = match self.own.pop_front() {
            Some(message) => Some((self.seat.me, message)),
            None => {
                let frame = self.link.receive(deadline.min(self.repeat_at))?;
                frame.and_then(|(from, frame)| Some((from, Message::from_bytes(&frame).ok()?)))
            }
        };
        match next {
            Some((from, message)) if attempt.is_some() && message.attempt() == attempt => Ok(Some((from, message))),
            Some((from, message)) => {
                self.file(from, message);
                Ok(None)
            }
            None => Ok(None),
        }
    }

    fn file(&mut self, from: usize, message: Message) {
        let peer = &mut self.peers[from];
        match message {
            Message::Hello(hello) => self.hear(from, hello),
            Message::Results(results) => self.adopt(results.iter()),
            Message::Propose { proposal, ancestry } => peer.proposal = Some((proposal, ancestry)),
            Message::Letter(ref letter) if letter.step > 0 || !letter.payload.is_empty() => {}
            Message::Step { step, ref payload, .. } if step > 1 || payload.len() > MAX_FIRST_STEP => {}
            Message::Letter(_) | Message::Order { .. } | Message::Step { .. } => {
                peer.early.push_front(message);
                peer.early.truncate(2 * self.seat.nodes);
            }
            Message::Notice { .. } => {}
        }
    }

    fn hear(&mut self, from: usize, mut hello: Hello) {
        let now = self.now();
        let peer = &mut self.peers[from];
        let restarted = hello.boot != peer.hello.boot;
        if !restarted && hello.serial <= peer.hello.serial {
            return;
        }
        let offers = std::mem::take(&mut hello.offers).into_iter().take(MAX_OFFERS + 1);
        let before = std::mem::replace(&mut peer.offers, offers.map(|offer| (offer.topic, offer)).collect());
        peer.hello = hello;
        peer.heard = now;
        if from == self.seat.me {
            return;
        }
        if restarted && !std::mem::replace(&mut peer.welcomed, true) {
            self.send(from, Message::Hello(self.hello.clone()));
        }
        let new = |topic: &&Topic| matches!(topic, Topic::Round { .. }) && !before.contains_key(topic);
        let mut unknown = self.peers[from].offers.keys().filter(new).filter(|topic| !self.offers(**topic));
        if unknown.any(|topic| self.offering(*topic).size() > self.seat.threshold) {
            self.agenda.nudge();
        }
        self.hand_results(from);
    }

    fn follow_wishes(&mut self) {
        let others = self.seat.everyone().without(self.seat.me);
        self.views.follow(others.nodes().map(|node| self.peers[node].hello.wish).collect());
    }

    /// Brings the offers up to date. True if they have changed.
    fn read_agenda(&mut self) -> bool {
        let revision = self.agenda.revision();
        if self.revision.replace(revision) == Some(revision) {
            return false;
        }
        let mut due = self.agenda.due();
        self.stalls.retain(|topic, _| due.iter().any(|due| due.offer.topic == *topic));
        let penalty =
            |due: &Due| self.stalls.get(&due.offer.topic).map_or(0, |stalls| STALL_PENALTY << stalls.min(&32));
        due.sort_by_key(|due| due.order(penalty(due)));
        self.promised = due.iter().filter(|due| due.promised).map(|due| due.offer.topic).collect();
        self.views.owe(!self.promised.is_empty());
        let mut offers: Vec<Offer> = due.iter().take(MAX_OFFERS).map(|due| due.offer).collect();
        self.wanted_stock = self.agenda.stock().filter(|_| self.hello.stock.is_zero());
        offers.extend(self.wanted_stock.map(stock_offer));
        std::mem::replace(&mut self.offers, offers) != self.offers
    }

    fn greet(&mut self) {
        let now = self.now();
        if now >= self.repeat_at {
            for peer in &mut self.peers {
                peer.handed.clear();
                peer.welcomed = false;
            }
        }
        let gather = self.seat.timing.gather;
        let repeat_at = now + if self.hello.ticket.is_some() { gather / 2 } else { 2 * gather };
        self.repeat_at = if now >= self.repeat_at { repeat_at } else { self.repeat_at.min(repeat_at) };
        self.hello.serial += 1;
        self.hello.view = self.views.view;
        self.hello.wish = self.views.wish;
        self.hello.fast = self.allows_fast();
        self.hello.offers.clone_from(&self.offers);
        self.hear(self.seat.me, self.hello.clone());
        let frame = Message::Hello(self.hello.clone()).to_bytes();
        for node in self.seat.everyone().without(self.seat.me).nodes() {
            self.hand_results(node);
            self.link.send(node, frame.clone());
        }
    }

    /// Sends `node` the results of the rounds that it still offers.
    fn hand_results(&mut self, node: usize) {
        let peer = &self.peers[node];
        // A node that has gone quiet may be down, and greets again when it is back.
        if self.now().saturating_sub(peer.heard) > self.seat.quiet_after() {
            return;
        }
        let behind =
            peer.offers.values().filter(|offer| !self.offers(offer.topic) && !peer.handed.contains(&offer.topic));
        for offer in behind.copied().collect::<Vec<_>>() {
            let results = self.agenda.results_for(&offer);
            if !results.is_empty() {
                self.peers[node].handed.insert(offer.topic);
                self.send(node, Message::Results(Results::new(&results)));
            }
        }
    }
}

fn stock_offer(Demand { randoms, bits, triples }: Demand) -> Offer {
    let name =
        [randoms, bits, triples].iter().fold(Hasher::tagged("ampc/stock"), |all, count| all.number(*count as u64));
    Offer { topic: Topic::Stock(name.finish()), state: B256::ZERO, missing: Default::default() }
}
