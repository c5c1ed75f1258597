//! What the members of one attempt compute: from shares of a batch to a signed settlement.

use std::collections::BTreeMap;

use alloy_primitives::{B256, U256};
use alloy_signer::SignerSync;
use alloy_signer_local::PrivateKeySigner;
use ampc_board::abi::{Opening, Quorum, Settlement, Venue};
use ampc_board::{Committee, Indexed, Round};
use ampc_mpc::{Backend, Committed, Demand, Error, Member, Meter, Party, Path, Supply};
use ampc_program::{BoundTest, Circuit, Givens, Screened, screen};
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
    /// Those of the old state.
    pub state: Option<Openings<C>>,
    /// By input number.
    pub inputs: BTreeMap<u32, Openings<C>>,
}

/// One node's part in one round.
pub struct Task<'a, C: Curve> {
    /// The chain and the board.
    pub venue: Venue,
    /// The job's committee.
    pub committee: &'a Committee<C>,
    /// The job's program.
    pub program: &'a Indexed<C>,
    /// The round's public data.
    pub round: &'a Round,
    /// This node's number.
    pub me: usize,
    /// The key of this node's account.
    pub signer: &'a PrivateKeySigner,
    /// This node's shares.
    pub holdings: Holdings<C>,
    /// What evaluating the procedure consumes. It is no longer read: the round counts for itself.
    pub evaluation: Demand,
    /// Writes this node's shares of a new state to disk, by their commitments. False if it cannot.
    pub keep: &'a dyn Fn(&[u8], &Openings<C>) -> bool,
}

/// What evaluating a procedure takes, once its inputs have passed their test.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    /// The material, where all of it is made beforehand.
    pub dealt: Demand,
    pub keyed: Demand,
    /// The network rounds.
    pub steps: usize,
}

impl Cost {
    pub fn of<C: Curve>(circuit: &Circuit) -> Self {
        let meter = circuit.screened_cost::<C>();
        Self { dealt: meter.dealt.demand, keyed: meter.keyed(), steps: meter.dealt.rounds }
    }
}

/// An input that is within its bounds.
struct Admitted<C: Curve> {
    openings: Openings<C>,
    /// One for each of its values.
    screened: Vec<Screened<C::Scalar>>,
}

/// A batch after the test of its bounds.
struct Sorted<C: Curve> {
    /// By input number.
    admitted: BTreeMap<u32, Admitted<C>>,
    rejected: Vec<Opening>,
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
    pub evaluation: Cost,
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
        let index = &self.program.procedure(self.round.last()).1.index;
        Size {
            demand: self.before_evaluation(missing).dealt.demand + self.evaluation.dealt + index.demand(),
            steps: self.evaluation.steps + FIXED_STEPS,
            powers: index.powers(),
        }
    }

    fn fast_demand(&self, missing: Missing, path: Path) -> Option<Demand> {
        let before = self.before_evaluation(missing);
        let proof = self.program.procedure(self.round.last()).1.index.fast_demand(self.committee.threshold);
        match path {
            Path::Refereed => None,
            Path::Dealt => Some(before.dealt.demand + self.evaluation.dealt + proof),
            Path::Keyed => Some(before.keyed() + self.evaluation.keyed + proof),
        }
    }

    fn run(
        &self,
        party: Party<'_>,
        missing: Missing,
        supply: Supply<C::Scalar>,
        seed: [u8; 32],
    ) -> Result<Finished, Error> {
        let mut backend = supply.backend::<G1<C>>(party, seed)?;
        tracing::debug!("preprocessing is checked");
        let recovered = backend.shares().recover_with(&self.lost(missing)?, &self.lost_sharings(missing))?;
        let (state, inputs) = self.restore(missing, recovered);
        let batch = self.sort(&mut *backend, inputs)?;
        let mut settlement = self.evaluate_and_prove(&mut *backend, &state, &batch)?;
        let shares = backend.shares();
        let quorum = collect_signatures(&mut shares.party, self.committee, self.signer, settlement.digest())?;
        settlement.signers = quorum.signers;
        settlement.signatures = quorum.signatures;
        Ok(Finished { result: Proved::of(settlement).to_bytes(), liars: shares.liars.iter().copied().collect() })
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
            evaluation: Cost::of::<C>(task.program.procedure(task.round.last()).0),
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

    /// What catching up, the test of bounds and the new state's blinds consume.
    fn before_evaluation(&self, missing: Missing) -> Meter {
        let mut meter = Meter::default();
        let inputs = self.round.inputs().map(|(number, _)| (number, self.zeros())).collect();
        self.test_bounds(&mut meter, &inputs).expect("counting cannot fail");
        let state = self.program.program.manifest.state_size();
        let lost_inputs = self.round.inputs().filter(|(number, _)| self.is_lost(missing, *number)).count();
        let masks = lost_inputs * self.zeros().concat().len() + if missing.state { 2 * state } else { 0 };
        meter.dealt.demand.randoms += masks + state;
        meter
    }

    /// Tests each value of each input against its bound.
    fn test_bounds(
        &self,
        backend: &mut dyn Backend<G1<C>>,
        inputs: &BTreeMap<u32, Openings<C>>,
    ) -> Result<Vec<Option<Screened<C::Scalar>>>, Error> {
        let schema = &self.program.registration.schema;
        let mut tests = Vec::new();
        for (number, record) in self.round.inputs() {
            let bounds = self.program.bounds_of(record.bound).into_iter().zip(&schema.bounds);
            let own = values(&inputs[&number]).zip(bounds);
            tests.extend(own.map(|(value, (bound, most))| BoundTest { value, bound, most: *most }));
        }
        screen::<C>(backend, &tests, !schema.boundPerInput)
    }

    /// Tests the inputs, and opens one offending commitment of each that is out of bounds.
    fn sort(&self, backend: &mut dyn Backend<G1<C>>, inputs: BTreeMap<u32, Openings<C>>) -> Result<Sorted<C>, Error> {
        let (groups, width) = self.program.groups();
        let mut verdicts = self.test_bounds(backend, &inputs)?.into_iter();
        let mut sorted = Sorted { admitted: BTreeMap::new(), rejected: Vec::new() };
        let mut offending = Vec::new();
        for (number, openings) in inputs {
            let own: Vec<_> = verdicts.by_ref().take(groups * width).collect();
            if let Some(group) = own.iter().position(Option::is_none).map(|place| place / width) {
                offending.extend(&openings[group]);
                sorted.rejected.push(Opening { number, group: group as u16, words: Vec::new() });
            } else {
                sorted.admitted.insert(number, Admitted { openings, screened: own.into_iter().flatten().collect() });
            }
        }
        for (opening, words) in sorted.rejected.iter_mut().zip(backend.open(&offending)?.chunks(width + 1)) {
            opening.words = words.iter().copied().map(to_word).collect();
        }
        Ok(sorted)
    }

    fn evaluate_and_prove(
        &self,
        backend: &mut dyn Member<'_, G1<C>>,
        state: &Openings<C>,
        batch: &Sorted<C>,
    ) -> Result<Settlement, Error> {
        let program = self.program;
        let round = self.round;
        let openings = &batch.rejected[..];
        let (circuit, keyed) = program.procedure(round.last());
        let empty = self.zeros();
        let mut slots: Vec<&Openings<C>> = Vec::new();
        let mut screened = Vec::new();
        for number in (round.first..).take(round.slots.len()) {
            match batch.admitted.get(&number) {
                Some(input) => {
                    slots.push(&input.openings);
                    screened.extend(input.screened.iter().map(Some));
                }
                None => {
                    slots.push(&empty);
                    screened.extend(values(&empty).map(|_| None));
                }
            }
        }
        let givens = Givens {
            publics: from_words(&round.publics(program, openings)).map_err(|_| Error::Stalled)?,
            state: values(state).collect(),
            inputs: slots.iter().flat_map(|slot| values(slot)).collect(),
        };
        let assignment = circuit.evaluate_screened::<C>(backend, &givens, &screened)?;
        let outputs: Vec<U256> = backend.open(&assignment.outputs)?.into_iter().map(to_word).collect();
        let fresh = backend.random(assignment.new_state.len())?;
        let new_state: Openings<C> =
            assignment.new_state.iter().zip(fresh).map(|(value, blind)| vec![*value, blind]).collect();
        let committed: Vec<G1<C>> = new_state.iter().map(|words| Bases::<C>::pedersen().commit(words)).collect();
        let mut sharings: Vec<Vec<Point<C>>> = backend
            .shares()
            .open_sharings(&committed)?
            .iter()
            .map(|sharing| G1::<C>::normalize_batch(sharing))
            .collect();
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
            tracing::warn!(%refusal, "the proof is wrong: a member spoiled the fast path, or more than t are faulty");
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
