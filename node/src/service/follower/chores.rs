//! What the follower asks the chain only now and then: the price of gas, the balance, and where peers have moved.

use std::time::{Duration, Instant};

use ampc_board::Block;
use ampc_board::abi::IBoard2;
use ampc_snark::Curve;

use crate::service::Node;
use crate::{Error, lock};

const POLLS_PER_ROUND: u32 = 20;
const POLLS_PER_GAS_CHECK: u32 = 4;
/// `/health` must show dear gas within 90 seconds.
const LONGEST_GAS_PAUSE: Duration = Duration::from_secs(55);

#[derive(Default)]
pub(super) struct Chores {
    done: Option<Instant>,
    gas_checked: Option<Instant>,
}

impl Chores {
    /// Whether it is time for all of them, with this `pause` between polls.
    pub fn are_due(&self, pause: Duration) -> bool {
        self.done.is_none_or(|done| done.elapsed() >= pause * POLLS_PER_ROUND)
    }

    /// `head` is the latest header, if the poll has read it anyway.
    pub fn run<C: Curve>(
        &mut self,
        node: &Node<C>,
        pause: Duration,
        all: bool,
        head: Option<Block>,
    ) -> Result<(), Error> {
        let rpc = &node.board.rpc;
        let gas_pause = LONGEST_GAS_PAUSE.min(pause * POLLS_PER_GAS_CHECK);
        if head.is_some() || self.gas_checked.is_none_or(|checked| checked.elapsed() >= gas_pause) {
            let head = head.map_or_else(|| rpc.head(), Ok)?;
            lock(&node.vitals).base_fee = head.base_fee();
            self.gas_checked = Some(Instant::now());
        }
        if !all {
            return Ok(());
        }
        let balance = rpc.balance(node.sender.address())?;
        lock(&node.vitals).balance = balance;
        if node.board.has_additions()? {
            let accounts = node.network.peers().map(|peer| peer.account).collect();
            match node.board.view(IBoard2::endpointsCall { accounts }, None) {
                Ok(endpoints) => {
                    node.network.peers().zip(endpoints).for_each(|(peer, endpoint)| peer.move_to(&endpoint))
                }
                // One peer's bytes that are no text must not hide where the others are.
                Err(ampc_board::Error::Nonsense(_)) => {
                    for peer in node.network.peers() {
                        let endpoints = node.board.view(IBoard2::endpointsCall { accounts: vec![peer.account] }, None);
                        endpoints.iter().flatten().for_each(|endpoint| peer.move_to(endpoint));
                    }
                }
                Err(error) => return Err(error.into()),
            }
        }
        self.done = Some(Instant::now());
        Ok(())
    }
}
