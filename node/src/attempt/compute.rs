//! What the members of one attempt compute: from shares of a batch to a signed settlement.

use std::collections::BTreeMap;

use alloy_primitives::U256;
use alloy_signer::SignerSync;
use alloy_signer_local::PrivateKeySigner;
use ampc_board::abi::{Opening, Settlement, Venue};
use ampc_board::{Committee, Indexed, Round};
use ampc_mpc::{Backend, Committed, Counter, Demand, Error, Material, Party, Shares, preprocess};
use ampc_program::{Givens, within_bounds};
use ampc_snark::encoding::{from_words, point_bytes, read_points, to_word};
use ampc_snark::{Bases, Curve, G1, Witness, prove, verify};
use ark_ec::CurveGroup;
use ark_ff::AdditiveGroup;
use rand::{CryptoRng, Rng};

use super::stock::Stock;
use super::views::{Seat, Session};
use super::{Cancelled, Link, Missing, NodeSet, Report, Timing};

/// Shares of several commitments' openings: of each, the values and then the blind.
type Openings<C> = Vec<Vec<<C as Curve>::Scalar>>;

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

/// Runs attempts until this node holds a settlement that `n − t` nodes have signed.
pub fn run<C: Curve>(
    link: &mut dyn Link,
    task: &Task<'_, C>,
    stock: Option<Stock<C>>,
    timing: Timing,
    rng: &mut (impl Rng + CryptoRng),
    report: &mut dyn FnMut(Report),
) -> Result<Settlement, Cancelled> {
    let work = task.evaluation.total() / 8 + task.program.procedure(task.round.last()).1.index.powers();
    let seat = Seat { committee: task.committee, me: task.me, round: task.round.number, missing: task.missing(), work };
    let session = Session::new(link, seat, stock, timing);
    session.run(rng, report, |party, proposal, stock, rng| task.compute(party, proposal.missing, stock, rng))
}

impl<C: Curve> Task<'_, C> {
    fn missing(&self) -> Missing {
        let lacking = self.round.inputs().filter(|(number, _)| !self.holdings.inputs.contains_key(number));
        let slots = lacking.fold(U256::ZERO, |slots, (number, _)| slots | U256::ONE << (number - self.round.first));
        Missing { state: self.holdings.state.is_none(), slots }
    }

    /// Gives the settlement, and the nodes that were caught lying on the way.
    fn compute(
        &self,
        mut party: Party<'_>,
        missing: Missing,
        stock: Material<C::Scalar>,
        rng: &mut (impl Rng + CryptoRng),
    ) -> Result<(Settlement, NodeSet), Error> {
        let lost = self.lost(missing)?;
        let shortfall = stock.shortfall(self.demand(&lost)?);
        let material = preprocess(&mut party, shortfall, &self.round.digest(self.program.id).0, rng)?.join(stock);
        tracing::debug!("preprocessing is checked");
        let mut shares = Shares::<G1<C>>::new(party, material, rng.r#gen());
        let (state, mut inputs) = self.restore(missing, shares.recover(&lost)?);
        let openings = self.reject(&mut shares, &inputs)?;
        inputs.retain(|number, _| openings.iter().all(|opening| opening.number != *number));
        let mut settlement = self.evaluate_and_prove(&mut shares, &state, &inputs, &openings)?;
        self.collect_signatures(&mut shares.party, &mut settlement)?;
        Ok((settlement, shares.liars.into_iter().collect()))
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

    fn demand(&self, lost: &[Committed<G1<C>>]) -> Result<Demand, Error> {
        let mut counter = Counter::default();
        let inputs = self.round.inputs().map(|(number, _)| (number, self.zeros())).collect();
        self.test_bounds(&mut counter, &inputs)?;
        let randoms =
            lost.iter().map(|item| item.bases.len()).sum::<usize>() + self.program.program.manifest.state_size();
        let proof = self.program.procedure(self.round.last()).1.index.demand();
        Ok(counter.demand + self.evaluation + proof + Demand { randoms, ..Demand::default() })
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
        backend: &mut dyn Backend<G1<C>>,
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
        let committed = point_bytes::<C>(&G1::<C>::normalize_batch(&backend.open_points(&committed)?));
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
        if !new_state.is_empty() && !(self.keep)(&committed, &new_state) {
            return Err(Error::Stalled);
        }
        Ok(round.settlement(program, openings, outputs, committed.into(), proof.into()))
    }

    fn collect_signatures(&self, party: &mut Party<'_>, settlement: &mut Settlement) -> Result<(), Error> {
        let digest = settlement.digest();
        party.broadcast(&self.signer.sign_message_sync(digest.as_slice()).expect("a local key can sign").as_bytes());
        let mut signatures = BTreeMap::new();
        while signatures.len() < self.committee.quorum() {
            let (from, signature) = party.receive()?;
            signatures.extend(self.committee.signed_by(from, digest, &signature).then_some((from, signature)));
        }
        settlement.signers = signatures.keys().copied().collect::<NodeSet>().0;
        settlement.signatures = signatures.into_values().flatten().collect();
        Ok(())
    }
}

fn values<F: Copy>(openings: &[Vec<F>]) -> impl Iterator<Item = F> {
    openings.iter().flat_map(|words| &words[..words.len() - 1]).copied()
}

fn blinds<F: Copy>(openings: &[Vec<F>]) -> impl Iterator<Item = F> {
    openings.iter().filter_map(|words| words.last()).copied()
}
