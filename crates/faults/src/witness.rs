//! Watches what honest nodes send, for anything that could leak a secret.

use std::collections::{HashMap, HashSet};

use alloy_primitives::{B256, keccak256};
use ampc_node::attempt::{Message, Notice};

/// The first byte of a greeting. Those are most frames, and hold nothing to look at.
const HELLO: u8 = 0;

/// Where an honest node may say one thing only.
#[derive(PartialEq, Eq, Hash)]
struct Answer {
    attempt: B256,
    step: u32,
    from: usize,
    /// On the fast path, each recipient has a message of its own.
    to: Option<usize>,
}

/// What has been seen of one run.
#[derive(Default)]
pub struct Witness {
    /// The attempts in which an honest node has revealed its seed, and those in which one has used the material.
    revealed: HashSet<B256>,
    used: HashSet<B256>,
    /// The attempts on the fast path. Only those have a first step that is not a letter.
    fast: HashSet<B256>,
    opened: HashMap<Answer, B256>,
    breach: Option<&'static str>,
}

impl Witness {
    /// Sees one frame that an honest node sends.
    pub fn observe(&mut self, from: usize, to: usize, frame: &[u8]) {
        if frame[0] == HELLO {
            return;
        }
        match Message::from_bytes(frame).expect("honest frames are well-formed") {
            Message::Notice { attempt, notice: Notice::Testimony { .. } } => self.revealed.extend([attempt]),
            Message::Letter(letter) if letter.to != to && !letter.sealed => {
                self.breach = Some("a letter went through a third node in the clear");
            }
            Message::Step { attempt, step, payload } => {
                self.used.insert(attempt);
                self.fast.extend((step == 1).then_some(attempt));
                let answer = Answer { attempt, step, from, to: self.fast.contains(&attempt).then_some(to) };
                let hash = keccak256(payload);
                if *self.opened.entry(answer).or_insert(hash) != hash {
                    self.breach = Some("a node gave two answers in one step");
                }
            }
            _ => {}
        }
    }

    /// The promise that has been broken, if any.
    pub fn breach(&self) -> Option<&'static str> {
        let exposed = !self.revealed.is_disjoint(&self.used);
        self.breach.or(exposed.then_some("material was used whose seed had been revealed"))
    }
}
