//! The two classic forgeries. Each would pass if the challenges stayed as they were, and so really is one.

use alloy_primitives::U256;
use ampc_snark::{Curve, Point, Scheme, verify};
use ark_ec::{AffineRepr, CurveGroup};

use crate::fixture::Fixture;
use crate::specified::Trial;

crate::on_both_curves!(
    an_input_chosen_after_the_challenges_is_refused,
    an_opening_chosen_after_the_last_challenge_is_refused
);

#[track_caller]
fn assert_forged_in_vain<C: Curve>(trial: &Trial<C>) {
    assert!(trial.holds(), "the forgery does not fit the old challenges");
    let Trial { fixture, statement, proof, .. } = trial;
    assert!(verify(&fixture.setup.tau(), &fixture.key, statement, &proof.to_bytes()).is_err());
}

fn an_input_chosen_after_the_challenges_is_refused<C: Curve>() {
    let generator = Point::<C>::generator();
    // One committed input grows by 1, and the next makes up for it at β.
    let fixture = Fixture::<C>::new(Scheme::Ped);
    let mut trial = Trial::new(&fixture, fixture.statement());
    let ratio = trial.weight(2) / trial.weight(3);
    let commitments = &mut trial.statement.commitments;
    commitments[0] = (commitments[0] + generator).into_affine();
    commitments[1] = (generator * -ratio + commitments[1]).into_affine();
    assert_forged_in_vain(&trial);

    // The public result grows by 1, and the roster's inputs make up for it.
    for scheme in [Scheme::Lipmaa, Scheme::Succ] {
        let fixture = Fixture::<C>::new(scheme);
        let mut trial = Trial::new(&fixture, fixture.statement());
        trial.statement.publics[0] += U256::ONE;
        trial.statement.roster_sum = (generator * -trial.weight(1) + trial.statement.roster_sum).into_affine();
        assert_forged_in_vain(&trial);
    }
}

fn an_opening_chosen_after_the_last_challenge_is_refused<C: Curve>() {
    for scheme in Scheme::ALL {
        let fixture = Fixture::<C>::new(scheme);
        let mut wrong = fixture.statement();
        wrong.publics[0] += U256::ONE;
        let mut trial = Trial::new(&fixture, wrong);
        assert!(!trial.holds());

        // With ζ known, the last equation can be solved for `q` from the setup's first two powers.
        let [one, tau] = [0, 1].map(|power| fixture.setup.powers()[power]);
        trial.proof.opening = one;
        trial.proof.q = (trial.folded() + one * trial.challenges[5] - tau).into_affine();
        assert_forged_in_vain(&trial);
    }
}
