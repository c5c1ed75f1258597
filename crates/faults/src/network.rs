//! A seeded network. Nodes are threads, but only one runs at a time and time is virtual, so a seed
//! always gives the same run.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ampc_node::attempt::{Cancelled, Link, NodeSet};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

/// A run that takes longer than this has failed.
const LIMIT: Duration = Duration::from_secs(86_400);
/// Frames arrive on these beats, so that a node takes several in one turn.
const BEAT_MS: u64 = 25;
/// A timely frame takes at most this many.
const MOST_BEATS: u64 = 4;
/// A storm changes which links are slow this often.
const GUST: Duration = Duration::from_secs(20);

/// What happens between honest nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Weather {
    /// Until then, frames can take longer than any wait, and nodes restart.
    pub stormy_until: Duration,
}

impl Weather {
    /// Every frame is timely.
    pub const CALM: Self = Self { stormy_until: Duration::ZERO };

    /// A storm that lasts until then.
    pub fn storm(stormy_until: Duration) -> Self {
        Self { stormy_until }
    }
}

/// Sees each frame as it is sent: its sender, its recipient and its bytes.
type Tap<'a> = &'a (dyn Fn(usize, usize, &[u8]) + Sync);

#[derive(Default)]
struct Mailbox {
    /// By time of arrival, and then of sending.
    frames: BTreeMap<(Duration, usize), (usize, Vec<u8>)>,
    /// When the node wakes if nothing arrives. `None` once it has returned.
    alarm: Option<Duration>,
    /// When the last timely frame from each sender arrives. Those keep their order, as over TCP.
    latest: [Duration; 32],
    restart_at: Option<Duration>,
    /// The senders whose frames stay unread.
    held: NodeSet,
}

impl Mailbox {
    /// The place of the first frame that may be read.
    fn first(&self) -> Option<(Duration, usize)> {
        self.frames.iter().find(|(_, (from, _))| !self.held.contains(*from)).map(|(place, _)| *place)
    }
}

struct State {
    now: Duration,
    rng: ChaCha20Rng,
    mailboxes: Vec<Mailbox>,
    turn: usize,
    over: bool,
    sent: usize,
    held_up: usize,
    /// One honest frame in this many is held up, until the gust ends.
    odds: u32,
    gust_ends: Duration,
}

/// The links among all nodes, and their clock.
pub struct Network<'a> {
    state: Mutex<State>,
    turns: Vec<Condvar>,
    faulty: NodeSet,
    weather: Weather,
    tap: Tap<'a>,
}

impl<'a> Network<'a> {
    /// A network at time zero. `tap` sees each frame as it is sent.
    pub fn new(nodes: usize, faulty: NodeSet, weather: Weather, seed: u64, tap: Tap<'a>) -> Self {
        let mut rng = ChaCha20Rng::seed_from_u64(seed);
        let mailbox = |node| {
            let restarts = weather != Weather::CALM && !faulty.contains(node) && rng.r#gen();
            let restart_at = restarts.then(|| weather.stormy_until.mul_f64(rng.r#gen::<f64>().powi(2)));
            Mailbox { alarm: Some(Duration::ZERO), restart_at, ..Mailbox::default() }
        };
        let mailboxes = (0..nodes).map(mailbox).collect();
        let state = State {
            now: Duration::ZERO,
            rng,
            mailboxes,
            turn: 0,
            over: false,
            sent: 0,
            held_up: 0,
            odds: 1,
            gust_ends: Duration::ZERO,
        };
        Self { state: Mutex::new(state), turns: (0..nodes).map(|_| Condvar::new()).collect(), faulty, weather, tap }
    }

    /// Runs each node on a thread of its own, and gives their results.
    pub fn run<T: Send>(&'a self, node: impl Fn(usize, Port<'a>) -> T + Sync) -> Vec<T> {
        let start = |me: usize| {
            drop(self.await_turn(self.state(), me));
            node(me, Port { network: self, me })
        };
        std::thread::scope(|scope| {
            let start = &start;
            let threads: Vec<_> = (0..self.turns.len()).map(|me| scope.spawn(move || start(me))).collect();
            threads.into_iter().map(|thread| thread.join().expect("no node panics")).collect()
        })
    }

    /// The simulated time.
    pub fn now(&self) -> Duration {
        self.state().now
    }

    /// Cancels every node that is still running.
    pub fn end(&self) {
        self.state().over = true;
    }

    /// Whether the run has been ended, or has run out of time.
    pub fn is_over(&self) -> bool {
        self.state().over
    }

    /// How many frames between honest nodes the storm has held up.
    pub fn held_up(&self) -> usize {
        self.state().held_up
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands the turn to the node with the earliest arrival or alarm.
    fn pass(&self, state: &mut State) {
        let wakes = |(node, mailbox): (usize, &Mailbox)| {
            let arrival = mailbox.first().map_or(Duration::MAX, |(time, _)| time);
            Some((mailbox.alarm?.min(arrival), node))
        };
        let Some((time, node)) = state.mailboxes.iter().enumerate().filter_map(wakes).min() else { return };
        state.now = state.now.max(time);
        state.over |= state.now > LIMIT;
        state.turn = node;
        self.turns[node].notify_one();
    }

    fn await_turn<'s>(&self, state: MutexGuard<'s, State>, me: usize) -> MutexGuard<'s, State> {
        self.turns[me].wait_while(state, |state| state.turn != me).unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    /// How long the storm holds a frame between two honest nodes up. All are in by a minute after it.
    fn hold_up(&mut self, until: Duration) -> Duration {
        if self.now >= self.gust_ends {
            self.gust_ends = self.now + GUST;
            self.odds = [1, 3, 10, 100, 1000][self.rng.gen_range(0..5)];
        }
        if self.now >= until || !self.rng.gen_ratio(1, self.odds) {
            return Duration::ZERO;
        }
        self.held_up += 1;
        let longest = until - self.now + Duration::from_secs(60);
        longest.mul_f64(self.rng.r#gen::<f64>().powi(2))
    }
}

/// One node's way into the network.
pub struct Port<'a> {
    network: &'a Network<'a>,
    me: usize,
}

impl<'a> Port<'a> {
    /// This node's number.
    pub fn me(&self) -> usize {
        self.me
    }

    /// The network that it leads into.
    pub fn network(&self) -> &'a Network<'a> {
        self.network
    }

    /// Sends a frame as if after `delay`.
    pub fn send_after(&mut self, delay: Duration, to: usize, frame: Vec<u8>) {
        let Network { faulty, weather, tap, .. } = self.network;
        tap(self.me, to, &frame);
        let mut state = self.network.state();
        let among_honest = !faulty.contains(self.me) && !faulty.contains(to);
        let delay = delay + if among_honest { state.hold_up(weather.stormy_until) } else { Duration::ZERO };
        let beat = (state.now + delay).as_millis() as u64 / BEAT_MS + state.rng.gen_range(1..=MOST_BEATS);
        let mut arrival = Duration::from_millis(beat * BEAT_MS);
        state.sent += 1;
        let order = state.sent;
        let mailbox = &mut state.mailboxes[to];
        if delay.is_zero() {
            arrival = arrival.max(mailbox.latest[self.me]);
            mailbox.latest[self.me] = arrival;
        }
        mailbox.frames.insert((arrival, order), (self.me, frame));
    }
}

impl Link for Port<'_> {
    fn send(&mut self, to: usize, frame: Vec<u8>) {
        self.send_after(Duration::ZERO, to, frame);
    }

    /// It is also cancelled once, with the network still running, if the node is to restart.
    fn receive(&mut self, deadline: Duration) -> Result<Option<(usize, Vec<u8>)>, Cancelled> {
        let take = |state: &mut State| {
            let mailbox = &mut state.mailboxes[self.me];
            let place = mailbox.first().filter(|(time, _)| *time <= state.now)?;
            mailbox.frames.remove(&place)
        };
        let mut state = self.network.state();
        let now = state.now;
        if state.over || state.mailboxes[self.me].restart_at.take_if(|time| *time <= now).is_some() {
            return Err(Cancelled);
        }
        if let Some(frame) = take(&mut state) {
            return Ok(Some(frame));
        }
        state.mailboxes[self.me].alarm = Some(deadline.max(now + Duration::from_millis(1)));
        self.network.pass(&mut state);
        let mut state = self.network.await_turn(state, self.me);
        if state.over { Err(Cancelled) } else { Ok(take(&mut state)) }
    }

    fn now(&self) -> Duration {
        self.network.now()
    }

    fn hold(&mut self, senders: NodeSet) {
        self.network.state().mailboxes[self.me].held = senders;
    }
}

impl Drop for Port<'_> {
    fn drop(&mut self) {
        let mut state = self.network.state();
        state.over |= std::thread::panicking();
        state.mailboxes[self.me].alarm = None;
        self.network.pass(&mut state);
    }
}
