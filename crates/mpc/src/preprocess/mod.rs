//! Makes an attempt's material with no dealer, and checks it before any secret touches it.

mod blame;
mod maker;
mod refereed;
mod replay;

use ark_ff::PrimeField;
use rand::{CryptoRng, Rng};

use crate::digest::{Hash, hash};
use crate::{Demand, Error, Material, Party};
use maker::Maker;
pub use refereed::{Replayed, Schedule, Spoiled};

/// Items in one batch, times the members (at least four). It bounds a message, and the replay of a failed batch.
const BATCH_BUDGET: usize = 1 << 19;

/// Preprocessing with no referee: each member finds for itself whom to accuse. Nodes use [`Schedule`].
///
/// Returns material only after every member has passed every check, and has sent the same
/// `agreement`: a digest of what is about to be computed.
///
/// A member that sends its agreement never reveals a seed, and the reverse. So no honest member
/// uses material of which an honest member has revealed a part.
pub fn preprocess<F: PrimeField>(
    party: &mut Party<'_>,
    demand: Demand,
    agreement: &[u8; 32],
    rng: &mut (impl Rng + CryptoRng),
) -> Result<Material<F>, Error> {
    let mut material = Material::with_capacity(demand);
    for batch in Schedule::new(demand, party.members.len()).batches() {
        make_batch(party, *batch, rng.r#gen(), &mut material)?;
    }
    party.broadcast(agreement);
    match party.gather()?.iter().position(|theirs| theirs != agreement) {
        Some(place) => Err(Error::Disagreement(party.members[place])),
        None => Ok(material),
    }
}

fn make_batch<F: PrimeField>(
    party: &mut Party<'_>,
    batch: Demand,
    seed: [u8; 32],
    material: &mut Material<F>,
) -> Result<(), Error> {
    let (mut maker, mut outgoing) = Maker::start(party.me, &party.members, party.threshold, batch, seed);
    let mut heard = Vec::new();
    for step in 0..maker::STEPS {
        party.scatter(outgoing);
        let incoming = party.gather()?;
        heard.push(incoming.iter().map(|message| hash([message])).collect());
        outgoing = maker.hear(step, &incoming).map_err(|node| Error::Accused(vec![node]))?;
    }
    party.scatter(outgoing);
    if party.gather()?.iter().all(|verdict| verdict == maker::PASSED) {
        party.skip(blame::STEPS);
        maker.finish(material);
        return Ok(());
    }
    drop(maker);
    Err(Error::Accused(blame::find::<F>(party, batch, seed, &heard)?))
}
