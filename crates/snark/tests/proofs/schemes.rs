//! One suite for the three commitment schemes.

use alloy_primitives::U256;
use ampc_mpc::Plain;
use ampc_snark::{Curve, Proof, Refusal, Scheme, Statement, prove, verify};
use ampc_testnet::Net;
use ark_ec::CurveGroup;
use ark_ff::{Field, UniformRand};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

use crate::fixture::Fixture;

crate::on_both_curves!(
    plain_and_shared_proofs_verify,
    a_false_statement_has_no_proof,
    a_client_proves_knowledge_of_its_own_commitment_only,
);

fn check<C: Curve>(fixture: &Fixture<C>, statement: &Statement<C>, values: &[C::Scalar]) -> Result<(), Refusal> {
    let (mut plain, witness) = (Plain(ChaCha20Rng::seed_from_u64(2)), fixture.witness(values, &fixture.blinds()));
    let proof = prove(&mut plain, &fixture.setup, &fixture.index, &fixture.key, statement, witness).unwrap();
    verify(&fixture.setup.tau(), &fixture.key, statement, &proof.to_bytes())
}

fn plain_and_shared_proofs_verify<C: Curve>() {
    for (scheme, nodes) in Scheme::ALL.into_iter().zip([7, 4, 4]) {
        let (fixture, net) = (Fixture::<C>::new(scheme), Net::honest(nodes, 1));
        let statement = fixture.statement();
        assert_eq!(check(&fixture, &statement, &fixture.values), Ok(()));

        let (values, blinds) = (net.deal(&fixture.values), net.deal(&fixture.blinds()));
        let proofs = net.run(fixture.index.demand(), |shares| {
            let witness = fixture.witness(&values[shares.party.me], &blinds[shares.party.me]);
            prove(shares, &fixture.setup, &fixture.index, &fixture.key, &statement, witness)
        });
        let proof = proofs[0].clone().unwrap();
        assert!(proofs.iter().all(|other| other.as_ref() == Ok(&proof)));
        assert_eq!(Proof::from_bytes(&proof.to_bytes()).as_ref(), Ok(&proof));
        assert_eq!(verify(&fixture.setup.tau(), &fixture.key, &statement, &proof.to_bytes()), Ok(()));
    }
}

fn a_false_statement_has_no_proof<C: Curve>() {
    for scheme in Scheme::ALL {
        let fixture = Fixture::<C>::new(scheme);
        // The first client's values are 2, 3 and 4. With 3 for the 2, the total grows by 12.
        let mut statement = fixture.statement();
        statement.publics[0] += U256::from(12);
        let mut values = fixture.values.clone();
        assert!(check(&fixture, &statement, &values).is_err(), "the true witness");
        values[1] += C::Scalar::from(12u64);
        assert!(check(&fixture, &statement, &values).is_err(), "a broken constraint");
        (values[2], values[11], values[12]) = (3u64.into(), 9u64.into(), 36u64.into());
        assert!(check(&fixture, &statement, &values).is_err(), "another input than the committed one");
    }
}

fn a_client_proves_knowledge_of_its_own_commitment_only<C: Curve>() {
    let mut rng = ChaCha20Rng::seed_from_u64(3);
    for scheme in Scheme::ALL {
        let fixture = Fixture::<C>::new(scheme);
        let (bases, commitments, challenge) = (&fixture.bases[0], fixture.commitments(0), C::Scalar::rand(&mut rng));
        let nonces: Vec<_> = bases.points.iter().map(|_| C::Scalar::rand(&mut rng)).collect();
        let (announced, response) =
            (Some(bases.commit(&nonces).into_affine()), bases.respond(&nonces, &fixture.openings[0], challenge));
        assert_eq!(bases.announcement(&commitments, challenge, &response), announced);
        assert_ne!(bases.announcement(&commitments, challenge + C::Scalar::ONE, &response), announced);

        // Adding a neighbour's base would move the neighbour's slot.
        let mut moved = commitments.clone();
        moved[0] = (moved[0] + fixture.bases[1].points[0]).into_affine();
        assert_ne!(bases.announcement(&moved, challenge, &response), announced);
        if scheme != Scheme::Ped {
            let (theirs, own) = (&fixture.bases[1], fixture.commitments(1));
            let response = theirs.respond(&nonces, &fixture.openings[1], challenge);
            assert_ne!(bases.announcement(&own, challenge, &response), Some(theirs.commit(&nonces).into_affine()));
        }
    }
}
