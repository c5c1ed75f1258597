//! The published test vectors. `AMPC_WRITE_VECTORS=1` writes them anew.

use alloy_primitives::Bytes;
use ampc_snark::encoding::{g2_bytes, point_bytes, to_word};
use ampc_snark::{Curve, G1, Point, Scheme, verify};
use ark_ec::CurveGroup;
use serde_json::{Value, json};

use crate::fixture::{CLIENTS, Fixture, SEED, VALUES};
use crate::specified::{Claim, Trial, bases, root, tau};

crate::on_both_curves!(the_code_the_specification_and_the_vectors_agree);

fn vector<C: Curve>(scheme: Scheme) -> Value {
    let fixture = Fixture::<C>::new(scheme);
    let trial = Trial::new(&fixture, fixture.statement());
    let (key, statement, proof) = (&fixture.key, &trial.statement, trial.proof.to_bytes());
    assert!(trial.holds() && verify(&fixture.setup.tau(), key, statement, &proof).is_ok());
    let rho_order = if scheme == Scheme::Ped { key.m } else { key.m / 2 };
    assert_eq!([key.omega, key.g, key.rho], [key.n, key.k, rho_order].map(root::<C>));

    let points = |points: &[Point<C>]| Bytes::from(point_bytes::<C>(points));
    let point = |point: G1<C>| points(&[point.into_affine()]);
    let client = |client: usize| {
        let own = (scheme != Scheme::Ped).then(|| Bytes::from(bases(&fixture, client, VALUES)));
        assert!(own.as_ref().is_none_or(|own| own[..] == fixture.bases[client].to_bytes()));
        let words: Vec<Vec<_>> =
            fixture.openings[client].iter().map(|group| group.iter().copied().map(to_word).collect()).collect();
        json!({"bases": own, "openings": words, "commitment": points(&fixture.commitments(client))})
    };
    let claim = |claim: Claim<C>| json!({"commitment": point(claim.commitment), "point": to_word(claim.point), "value": to_word(claim.value)});
    json!({
        "scheme": scheme.to_string(),
        "clients": (0..CLIENTS).map(client).collect::<Vec<_>>(),
        "key": Bytes::from(key.to_bytes()),
        "context": statement.context,
        "publics": statement.publics,
        "commitments": points(&statement.commitments),
        "rosterSum": points(&[statement.roster_sum]),
        "proof": Bytes::from(proof),
        "transcriptStart": trial.start,
        "challenges": trial.challenges.map(to_word),
        "claims": trial.claims().map(claim),
        "folded": point(trial.folded()),
    })
}

fn the_code_the_specification_and_the_vectors_agree<C: Curve>() {
    let made = json!({
        "seed": SEED,
        "tau": to_word(tau::<C>()),
        "tauG2": Bytes::from(g2_bytes::<C>(&Fixture::<C>::new(Scheme::Ped).setup.tau())),
        "pedersenH": Bytes::from(point_bytes::<C>(&[C::pedersen_h()])),
        "proofs": Scheme::ALL.map(vector::<C>),
    });
    let path = format!("{}/../../docs/vectors/{}.json", env!("CARGO_MANIFEST_DIR"), C::ID);
    if std::env::var_os("AMPC_WRITE_VECTORS").is_some() {
        std::fs::write(&path, format!("{made:#}\n")).unwrap();
    }
    assert_eq!(serde_json::from_slice::<Value>(&std::fs::read(path).unwrap()).unwrap(), made);
}
