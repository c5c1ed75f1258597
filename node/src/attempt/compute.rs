//! What the members of one attempt compute: from shares of a batch to a signed settlement.

use std::collections::BTreeMap;

use alloy_primitives::{B256, U256};
use alloy_signer::SignerSync;
use alloy_signer_local::PrivateKeySigner;
use ampc_board::abi::{Opening, Quorum, Settlement, Venue};
use ampc_board::{Committee, Indexed, Round};
use ampc_mpc::{Backend, Committed, Counter, Demand, Error, Material, Party, Shares};
use ampc_program::{Givens, within_bounds};
use ampc_snark::encoding::{from_words, point_bytes, read_points, to_word};
use ampc_snark::{Bases, Curve, G1, Point, Witness, prove, verify};
use ark_ec::CurveGroup;
use ark_ff::AdditiveGroup;

use super::{Finished, Missing, Proved, Size, Work};

/// The network rounds of catching up, of the test of bounds, of the proof and of the signatures, at most.
pub(super) const FIXED_STEPS: usize = 32;

/// Shares of several commitments' openings: of each, the values and then the blind.
pub(crate) type Openings<C> = Vec<Vec<<C as Curve>::Scalar>>;

/// The shares that a node starts a round with. What it lacks, the others restore.
pub struct Holdings<C: Curve> {
    pub state: Option<Openings<C>>,
    /// By input number.
    pub inputs: BTreeMap<u32, Openings<C>>,
}

/// One node's part in one round.
pub struct Task<'a, C: Curve> {
    pub venue: Venue,
    pub committee: &'a Committee<C>,
    pub program: &'a Indexed<C>,
    pub round: &'a Round,
    pub me: usize,
    pub signer: &'a PrivateKeySigner,
    pub holdings: Holdings<C>,
    /// What evaluating the procedure consumes.
    pub evaluation: Demand,
    /// Writes this node's shares of a new state to disk, by their commitments. False if it cannot.
    pub keep: &'a dyn Fn(&[u8], &Openings<C>) -> bool,
}

/// For each of some commitments, those to its sharing's `t` higher coefficients. With them, a
/// node that catches up checks each holder on its own.
pub(crate) struct Sharings<C: Curve> {
    pub state: Vec<Vec<Point<C>>>,
    /// By input number.
    pub inputs: BTreeMap<u32, Vec<Vec<Point<C>>>>,
}

/// Writes a node's shares of a new state to disk, with its commitments and their sharings. False if it cannot.
pub(crate) type Keep<'a, C> = Box<dyn Fn(&[u8], &Openings<C>, &[Vec<Point<C>>]) -> bool + 'a>;

/// A [`Task`] as a session runs it.
pub(crate) struct RoundWork<'a, C: Curve> {
    pub venue: Venue,
    pub committee: &'a Committee<C>,
    pub signer: &'a PrivateKeySigner,
    pub program: &'a Indexed<C>,
    pub round: &'a Round,
    pub holdings: &'a Holdings<C>,
    pub sharings: Option<&'a Sharings<C>>,
    /// What evaluating the procedure consumes, and its network rounds.
    pub evaluation: Demand,
    pub evaluation_steps: usize,
    pub keep: Keep<'a, C>,
}

impl<C: Curve> Work<C::Scalar> for RoundWork<'_, C> {
    fn digest(&self) -> B256 {
        self.round.digest(self.program.id)
    }

    fn missing(&self) -> Missing {
        let lacking = self.round.inputs().filter(|(number, _)| !self.holdings.inputs.contains_key(number));
        let slots = lacking.fold(U256::ZERO, |slots, (number, _)| slots | U256::ONE << (number - self.round.first));
        Missing { state: self.holdings.state.is_none(), slots }
    }

    fn size(&self, missing: Missing) -> Size {
        let mut counter = Counter::default();
        let inputs = self.round.inputs().map(|(number, _)| (number, self.zeros())).collect();
        self.test_bounds(&mut counter, &inputs).expect("counting cannot fail");
        let state = self.program.program.manifest.state_size();
        let lost_inputs = self.round.inputs().filter(|(number, _)| self.is_lost(missing, *number)).count();
        let masks = lost_inputs * self.zeros().concat().len() + if missing.state { 2 * state } else { 0 };
        let index = &self.program.procedure(self.round.last()).1.index;
        let randoms = Demand { randoms: masks + state, ..Demand::default() };
        Size {
            demand: counter.demand + self.evaluation + index.demand() + randoms,
            steps: self.evaluation_steps + FIXED_STEPS,
            powers: index.powers(),
        }
    }

    fn run(
        &self,
        party: Party<'_>,
        missing: Missing,
        material: Material<C::Scalar>,
        seed: [u8; 32],
    ) -> Result<Finished, Error> {
        let mut shares = Shares::<G1<C>>::new(party, material, seed);
        let recovered = shares.recover_with(&self.lost(missing)?, &self.lost_sharings(missing))?;
        let (state, mut inputs) = self.restore(missing, recovered);
        let openings = self.reject(&mut shares, &inputs)?;
        inputs.retain(|number, _| openings.iter().all(|opening| opening.number != *number));
        let mut settlement = self.evaluate_and_prove(&mut shares, &state, &inputs, &openings)?;
        let quorum = collect_signatures(&mut shares.party, self.committee, self.signer, settlement.digest())?;
        settlement.signers = quorum.signers;
        settlement.signatures = quorum.signatures;
        Ok(Finished { result: Proved::of(settlement).to_bytes(), liars: shares.liars.into_iter().collect() })
    }
}

impl<'a, C: Curve> RoundWork<'a, C> {
    pub fn of(task: &'a Task<'a, C>) -> Self {
        Self {
            venue: task.venue,
            committee: task.committee,
            signer: task.signer,
            program: task.program,
            round: task.round,
            holdings: &task.holdings,
            sharings: None,
            evaluation: task.evaluation,
            evaluation_steps: task.program.procedure(task.round.last()).0.cost::<C>().rounds,
            keep: Box::new(|commitments, shares, _| (task.keep)(commitments, shares)),
        }
    }

    /// The sharings of [`Self::lost`], in the same order. An unknown one is empty.
    fn lost_sharings(&self, missing: Missing) -> Vec<Vec<Point<C>>> {
        let Some(sharings) = self.sharings else { return Vec::new() };
        let mut lost = Vec::new();
        let mut add = |known: Option<&Vec<Vec<Point<C>>>>, count: usize| {
            lost.extend((0..count).map(|i| known.and_then(|known| known.get(i)).cloned().unwrap_or_default()));
        };
        if missing.state {
            add(Some(&sharings.state), self.program.program.manifest.state_size());
        }
        for (number, _) in self.round.inputs().filter(|(number, _)| self.is_lost(missing, *number)) {
            add(sharings.inputs.get(&number), self.program.groups().0);
        }
        lost
    }

    /// The commitments that some member has no shares of: the state's, then the inputs'.
    fn lost(&self, missing: Missing) -> Result<Vec<Committed<G1<C>>>, Error> {
        let mut lost = Vec::new();
        let mut add = |bases: &Bases<C>, bytes: &[u8], held: Option<&Openings<C>>| {
            let commitments = read_points::<C>(bytes, bytes.len() / C::POINT).map_err(|_| Error::Stalled)?;
            let item = |(i, commitment): (usize, _)| Committed {
                bases: bases.points.clone(),
                commitment,
                shares: held.map(|held| held[i].clone()),
            };
            lost.extend(commitments.into_iter().enumerate().map(item));
            Ok::<_, Error>(())
        };
        if missing.state {
            add(&Bases::pedersen(), &self.round.old_state, self.holdings.state.as_ref())?;
        }
        for (number, record) in self.round.inputs().filter(|(number, _)| self.is_lost(missing, *number)) {
            add(self.program.bases(number), &record.commitment, self.holdings.inputs.get(&number))?;
        }
        Ok(lost)
    }

    fn is_lost(&self, missing: Missing, number: u32) -> bool {
        missing.slots.bit((number - self.round.first) as usize)
    }

    /// Puts the recovered shares in place of this node's own, which are of other polynomials.
    fn restore(&self, missing: Missing, recovered: Openings<C>) -> (Openings<C>, BTreeMap<u32, Openings<C>>) {
        let mut recovered = recovered.into_iter();
        let state = match &self.holdings.state {
            Some(state) if !missing.state => state.clone(),
            _ => recovered.by_ref().take(self.program.program.manifest.state_size()).collect(),
        };
        let input = |(number, _)| match self.holdings.inputs.get(&number) {
            Some(held) if !self.is_lost(missing, number) => (number, held.clone()),
            _ => (number, recovered.by_ref().take(self.program.groups().0).collect()),
        };
        (state, self.round.inputs().map(input).collect())
    }

    /// The openings of an empty slot.
    fn zeros(&self) -> Openings<C> {
        let (groups, width) = self.program.groups();
        vec![vec![C::Scalar::ZERO; width + 1]; groups]
    }

    /// Whether each value of each input is within its bound.
    fn test_bounds(
        &self,
        backend: &mut dyn Backend<G1<C>>,
        inputs: &BTreeMap<u32, Openings<C>>,
    ) -> Result<Vec<bool>, Error> {
        let schema = &self.program.registration.schema;
        let mut tests = Vec::new();
        for (number, record) in self.round.inputs() {
            let bounds = self.program.bounds_of(record.bound).into_iter().zip(&schema.bounds);
            tests.extend(values(&inputs[&number]).zip(bounds).map(|(value, (bound, most))| (value, bound, *most)));
        }
        within_bounds::<C>(backend, &tests, !schema.boundPerInput)
    }

    /// Opens one offending commitment of each input that is out of bounds.
    fn reject(
        &self,
        backend: &mut dyn Backend<G1<C>>,
        inputs: &BTreeMap<u32, Openings<C>>,
    ) -> Result<Vec<Opening>, Error> {
        let (groups, width) = self.program.groups();
        let passed = self.test_bounds(backend, inputs)?;
        let offence =
            |(number, passed): (&u32, &[bool])| Some((*number, passed.iter().position(|passed| !passed)? / width));
        let offences: Vec<(u32, usize)> =
            inputs.keys().zip(passed.chunks(groups * width)).filter_map(offence).collect();
        let words = backend
            .open(&offences.iter().flat_map(|(number, group)| inputs[number][*group].clone()).collect::<Vec<_>>())?;
        let opening = |(&(number, group), words): (&(u32, usize), &[C::Scalar])| Opening {
            number,
            group: group as u16,
            words: words.iter().copied().map(to_word).collect(),
        };
        Ok(offences.iter().zip(words.chunks(width + 1)).map(opening).collect())
    }

    fn evaluate_and_prove(
        &self,
        backend: &mut Shares<'_, G1<C>>,
        state: &Openings<C>,
        inputs: &BTreeMap<u32, Openings<C>>,
        openings: &[Opening],
    ) -> Result<Settlement, Error> {
        let (program, round, empty) = (self.program, self.round, self.zeros());
        let (circuit, keyed) = program.procedure(round.last());
        let slots: Vec<&Openings<C>> =
            (round.first..).take(round.slots.len()).map(|n| inputs.get(&n).unwrap_or(&empty)).collect();
        let givens = Givens {
            publics: from_words(&round.publics(program, openings)).map_err(|_| Error::Stalled)?,
            state: values(state).collect(),
            inputs: slots.iter().flat_map(|slot| values(slot)).collect(),
        };
        let assignment = circuit.evaluate::<C>(backend, &givens)?;
        let outputs: Vec<U256> = backend.open(&assignment.outputs)?.into_iter().map(to_word).collect();
        let fresh = backend.random(assignment.new_state.len())?;
        let new_state: Openings<C> =
            assignment.new_state.iter().zip(fresh).map(|(value, blind)| vec![*value, blind]).collect();
        let committed: Vec<G1<C>> = new_state.iter().map(|words| Bases::<C>::pedersen().commit(words)).collect();
        let mut sharings: Vec<Vec<Point<C>>> =
            backend.open_sharings(&committed)?.iter().map(|sharing| G1::<C>::normalize_batch(sharing)).collect();
        let committed = point_bytes::<C>(&sharings.iter_mut().map(|sharing| sharing.remove(0)).collect::<Vec<_>>());
        tracing::debug!("the procedure is evaluated");

        let statement =
            round.statement(&self.venue, program, openings, &outputs, &committed).map_err(|_| Error::Stalled)?;
        let mut witness = Witness::<C>::new(assignment.variables, blinds(state).chain(blinds(&new_state)).collect());
        for slot in slots {
            witness.open(program.program.manifest.scheme, &blinds(slot).collect::<Vec<_>>());
        }
        let proof = prove(backend, &program.setup, &keyed.index, &keyed.key, &statement, witness)?.to_bytes();
        if let Err(refusal) = verify(&program.setup.tau(), &keyed.key, &statement, &proof) {
            tracing::error!(%refusal, "the committee's proof is wrong: more than t nodes may be faulty");
            return Err(Error::Stalled);
        }
        // A signature promises that this node can carry the state on, so the disk comes first.
        if !new_state.is_empty() && !(self.keep)(&committed, &new_state, &sharings) {
            return Err(Error::Stalled);
        }
        Ok(round.settlement(program, openings, outputs, committed.into(), proof.into()))
    }
}

/// The first `n − t` members' signatures on `digest`.
pub(super) fn collect_signatures<C: Curve>(
    party: &mut Party<'_>,
    committee: &Committee<C>,
    signer: &PrivateKeySigner,
    digest: B256,
) -> Result<Quorum, Error> {
    party.broadcast(&signer.sign_message_sync(digest.as_slice()).expect("a local key can sign").as_bytes());
    let mut signatures = BTreeMap::new();
    while signatures.len() < committee.quorum() {
        let (from, signature) = party.receive()?;
        signatures.extend(committee.signed_by(from, digest, &signature).then_some((from, signature)));
    }
    Ok(Quorum::of(&signatures))
}

fn values<F: Copy>(openings: &[Vec<F>]) -> impl Iterator<Item = F> {
    openings.iter().flat_map(|words| &words[..words.len() - 1]).copied()
}

fn blinds<F: Copy>(openings: &[Vec<F>]) -> impl Iterator<Item = F> {
    openings.iter().filter_map(|words| words.last()).copied()
}
