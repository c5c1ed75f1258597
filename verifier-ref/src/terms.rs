//! The rules on a job's terms that its result depends on.

use ampc_board::abi::{Phase, Scheme, Terms};
use ampc_board::{Indexed, Job, Violation};
use ampc_snark::Curve;

/// `programs` are the terms' list, each checked against its source.
pub(crate) fn check<C: Curve>(terms: &Terms, programs: &[Indexed<C>]) -> Result<(), Violation> {
    let require = |holds, detail| Violation::unless(holds, "terms", detail);
    let Some(first) = programs.first() else { return require(false, "they list no program") };
    let schema = &first.registration.schema;
    require(programs.iter().all(|other| other.registration.schema == *schema), "the programs' schemas differ")?;
    let bounds = &schema.publicBounds;
    let bounded =
        terms.publics.len() == bounds.len() && terms.publics.iter().zip(bounds).all(|(value, bound)| value <= bound);
    require(bounded, "a public value is outside the program's range")?;
    require(terms.maxInputs <= schema.maxInputs, "they allow more inputs than the program does")?;
    let listed = if terms.roster.is_empty() {
        schema.scheme == Scheme::Ped
    } else {
        terms.roster.len() == terms.maxInputs as usize
    };
    require(listed, "the roster does not fit the scheme or the number of inputs")
}

/// Whether `later` was entitled to start from the state that `earlier` left under `ran`.
pub(crate) fn check_succession<C: Curve>(
    (earlier, successor, ran): (&Job, alloy_primitives::B256, &Indexed<C>),
    (later, terms, programs): (alloy_primitives::B256, &Terms, &[Indexed<C>]),
) -> Result<(), Violation> {
    let require = |holds, detail| Violation::unless(holds, "succession", detail);
    require(
        earlier.status.phase == Phase::Finished && successor == later,
        "the earlier job is unfinished, or was continued by another",
    )?;
    require(terms.creator == earlier.terms.continuer, "the job was not opened by the earlier job's continuer")?;
    require(
        terms.programs.iter().all(|id| earlier.terms.successors.contains(id)),
        "a program is not among the earlier job's successors",
    )?;
    let fits = programs.iter().all(|program| program.program.manifest.can_follow(&ran.program.manifest));
    require(fits, "the earlier job's state may lie outside the ranges that the program assumes")
}
