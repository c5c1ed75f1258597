//! Finds who spoiled a batch. Its verdict never falls on an honest member, however late the network is.

use std::collections::BTreeMap;

use alloy_primitives::B256;
use ampc_mpc::{Replayed, Schedule, Spoiled};
use ark_ff::PrimeField;

use super::letter::{self, Route, Seed};
use super::{NodeSet, Notice, Proposal, Receipt, Seat};

struct Testimony {
    seed: Seed,
    receipts: Vec<Receipt>,
}

/// The attempt that an inquest is about.
pub(super) struct Case<'a> {
    pub attempt: B256,
    pub proposal: &'a Proposal,
    pub schedule: &'a Schedule,
    pub seat: Seat<'a>,
}

pub(super) struct Inquest {
    spoiled: Spoiled,
    accuser: usize,
    testimonies: BTreeMap<usize, Testimony>,
}

impl Inquest {
    pub fn new(spoiled: Spoiled, accuser: usize) -> Self {
        Self { spoiled, accuser, testimonies: BTreeMap::new() }
    }

    /// The members that have testified.
    pub fn witnesses(&self) -> NodeSet {
        self.testimonies.keys().copied().collect()
    }

    /// Takes a member's answer. Gives the guilty, once they are known.
    pub fn hear<F: PrimeField>(&mut self, case: &Case<'_>, witness: usize, answer: Notice) -> Option<NodeSet> {
        let only = |node: usize| Some(NodeSet::default().with(node));
        match answer {
            Notice::Alibi(receipt) => {
                let on_point = receipt.from == self.accuser && receipt.step == case.schedule.passed_step();
                let holds = receipt.holds(case.attempt, witness, case.seat.keys);
                only(if on_point && holds { self.accuser } else { witness })
            }
            Notice::Testimony { seed, receipts } if !self.testimonies.contains_key(&witness) => {
                let seed = Seed::new(seed.0);
                let most = case.schedule.steps_of(0).len() * case.proposal.members.size();
                if Some(seed.ticket) != case.proposal.ticket(witness) || receipts.len() > most {
                    return only(witness);
                }
                self.testimonies.insert(witness, Testimony { seed, receipts });
                (self.witnesses() == case.proposal.members).then(|| self.verdict::<F>(case))
            }
            _ => None,
        }
    }

    /// Whoever first signed a letter that its own seed does not give. If nobody did, the batch was good.
    fn verdict<F: PrimeField>(&self, case: &Case<'_>) -> NodeSet {
        let members: Vec<usize> = case.proposal.members.nodes().collect();
        let seeds: Vec<[u8; 32]> = self.testimonies.values().map(|testimony| *testimony.seed.bytes).collect();
        let mut forgers = NodeSet::default();
        let mut deviates = |Replayed { step, from, to, payload }: Replayed<'_>| {
            let receipts = &self.testimonies[&to].receipts;
            let Some(receipt) = receipts.iter().find(|receipt| (receipt.step, receipt.from) == (step, from)) else {
                return false;
            };
            let route = Route { attempt: case.attempt, step, from, to };
            let sealed = || self.testimonies[&from].seed.seal(self.testimonies[&to].seed.ticket, route, payload);
            let expected = if receipt.sealed { letter::hash(&sealed()) } else { letter::hash(payload) };
            if receipt.hash == expected {
                return false;
            }
            let signed = receipt.holds(case.attempt, to, case.seat.keys);
            if !signed {
                forgers = forgers.with(to);
            }
            signed
        };
        let deviators =
            case.schedule.first_deviators::<F>(self.spoiled, &members, case.seat.threshold, &seeds, &mut deviates);
        let guilty: NodeSet = deviators.into_iter().chain(forgers.nodes()).collect();
        if guilty.is_empty() { guilty.with(self.accuser) } else { guilty }
    }
}
