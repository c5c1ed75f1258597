//! A seeded network with delays and reordering. Nodes are threads, but only one runs at a time and
//! time is virtual, so a seed always gives the same run.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard};
use std::time::Duration;

use ampc_node::attempt::{Cancelled, Link};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

/// A run that takes longer than this has failed.
const LIMIT: Duration = Duration::from_secs(3600);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sent {
    pub from: usize,
    pub to: usize,
    pub frame: Vec<u8>,
}

struct State {
    now: Duration,
    rng: ChaCha20Rng,
    in_flight: BTreeMap<(Duration, usize), Sent>,
    /// When each node wakes if nothing arrives. `None` once it has returned.
    alarms: Vec<Option<Duration>>,
    /// The node whose turn it is, with the frame that woke it.
    turn: Option<(usize, Option<Sent>)>,
    over: bool,
    log: Vec<Sent>,
}

pub struct Network {
    state: Mutex<State>,
    turns: Vec<Condvar>,
}

impl Network {
    pub fn new(nodes: usize, seed: u64) -> Self {
        let mut rng = ChaCha20Rng::seed_from_u64(seed);
        let alarms = (0..nodes).map(|_| Some(Duration::from_millis(rng.gen_range(0..200)))).collect();
        let state = State {
            now: Duration::ZERO,
            rng,
            in_flight: BTreeMap::new(),
            alarms,
            turn: None,
            over: false,
            log: Vec::new(),
        };
        let network = Self { state: Mutex::new(state), turns: (0..nodes).map(|_| Condvar::new()).collect() };
        network.pass(&mut network.state.lock().unwrap());
        network
    }

    /// Waits for the node's first turn.
    pub fn join(&self, me: usize) -> Port<'_> {
        let early = self.wait(self.state.lock().unwrap(), me).ok().flatten();
        Port { network: self, me, early }
    }

    /// Cancels every node that is still running.
    pub fn end(&self) {
        self.state.lock().unwrap().over = true;
    }

    /// Every frame that was sent, in order.
    pub fn log(self) -> Vec<Sent> {
        self.state.into_inner().unwrap().log
    }

    /// Hands the turn to the node with the earliest arrival or alarm.
    fn pass(&self, state: &mut State) {
        let alarms = state.alarms.clone();
        state.in_flight.retain(|_, sent| alarms[sent.to].is_some());
        let Some((alarm, sleeper)) =
            alarms.iter().enumerate().filter_map(|(node, alarm)| Some(((*alarm)?, node))).min()
        else {
            return;
        };
        let arrival =
            state.in_flight.first_entry().filter(|entry| entry.key().0 <= alarm).map(|entry| entry.remove_entry());
        state.now = state.now.max(arrival.as_ref().map_or(alarm, |((time, _), _)| *time));
        state.over |= state.now > LIMIT;
        let node = arrival.as_ref().map_or(sleeper, |(_, sent)| sent.to);
        state.turn = Some((node, arrival.map(|(_, sent)| sent)));
        self.turns[node].notify_one();
    }

    fn wait(&self, state: MutexGuard<'_, State>, me: usize) -> Result<Option<Sent>, Cancelled> {
        let mut state =
            self.turns[me].wait_while(state, |state| state.turn.as_ref().is_none_or(|turn| turn.0 != me)).unwrap();
        let (_, sent) = state.turn.take().unwrap();
        if state.over { Err(Cancelled) } else { Ok(sent) }
    }
}

pub struct Port<'a> {
    network: &'a Network,
    me: usize,
    early: Option<Sent>,
}

impl Link for Port<'_> {
    fn send(&mut self, to: usize, frame: Vec<u8>) {
        let mut state = self.network.state.lock().unwrap();
        let longest = if state.rng.gen_ratio(1, 30) { 300 } else { 40 };
        let arrival = (state.now + Duration::from_millis(state.rng.gen_range(1..longest)), state.log.len());
        state.log.push(Sent { from: self.me, to, frame: frame.clone() });
        state.in_flight.insert(arrival, Sent { from: self.me, to, frame });
    }

    fn receive(&mut self, deadline: Duration) -> Result<Option<(usize, Vec<u8>)>, Cancelled> {
        if let Some(sent) = self.early.take() {
            return Ok(Some((sent.from, sent.frame)));
        }
        let mut state = self.network.state.lock().unwrap();
        state.alarms[self.me] = Some(deadline);
        self.network.pass(&mut state);
        Ok(self.network.wait(state, self.me)?.map(|sent| (sent.from, sent.frame)))
    }

    fn now(&self) -> Duration {
        self.network.state.lock().unwrap().now
    }
}

impl Drop for Port<'_> {
    fn drop(&mut self) {
        let mut state = self.network.state.lock().unwrap();
        state.alarms[self.me] = None;
        self.network.pass(&mut state);
    }
}
