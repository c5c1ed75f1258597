//! A small circuit over committed inputs: the public output is the sum of each client's product.

use alloy_primitives::B256;
use ampc_snark::encoding::to_word;
use ampc_snark::{Bases, Curve, Index, IndexKey, Layout, Point, R1cs, Roster, Scheme, Setup, Statement, Witness};
use ark_ec::CurveGroup;
use ark_ff::{Field, UniformRand};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;

pub const SEED: B256 = B256::repeat_byte(1);
pub const CLIENTS: usize = 3;
pub const VALUES: usize = 3;

/// Defines a test for each curve, from a generic function of the same name.
#[macro_export]
macro_rules! on_both_curves {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            #[test]
            fn bn254() {
                super::$name::<ampc_snark::Bn254>();
            }

            #[test]
            fn bls12_381() {
                super::$name::<ampc_snark::Bls12381>();
            }
        }
    )*};
}

pub struct Fixture<C: Curve> {
    pub scheme: Scheme,
    pub setup: Setup<C>,
    pub index: Index<C>,
    pub key: IndexKey<C>,
    pub bases: Vec<Bases<C>>,
    /// Each client's openings.
    pub openings: Vec<Vec<Vec<C::Scalar>>>,
    pub values: Vec<C::Scalar>,
}

impl<C: Curve> Fixture<C> {
    pub fn new(scheme: Scheme) -> Self {
        let roster = (scheme != Scheme::Ped).then_some(Roster { scheme, clients: CLIENTS, values: VALUES });
        let layout = Layout { publics: 1, committed: if roster.is_some() { 0 } else { CLIENTS * VALUES }, roster };
        let (mut r1cs, only) = (R1cs::new(layout, 2 * CLIENTS), |variable| [(variable, C::Scalar::ONE)]);
        let inputs: Vec<C::Scalar> = (2..2 + (CLIENTS * VALUES) as u64).map(Into::into).collect();
        let mut values = [&[C::Scalar::ONE, 0u64.into()], &inputs[..]].concat();
        let mut total = Vec::new();
        for client in 0..CLIENTS {
            let (first, pair) = (2 + client * VALUES, values.len());
            r1cs.constrain(&only(first), &only(first + 1), &only(pair));
            r1cs.constrain(&only(pair), &only(first + 2), &only(pair + 1));
            let product = values[first] * values[first + 1];
            values.extend([product, product * values[first + 2]]);
            values[1] = values[1] + values[pair + 1];
            total.extend(only(pair + 1));
        }
        r1cs.constrain(&total, &only(0), &only(1));
        assert!(r1cs.is_satisfied(&values));

        let index = Index::new(r1cs);
        let setup = Setup::insecure(SEED, index.powers());
        let mut bases = Bases::setup(&setup, layout).unwrap();
        bases.resize(CLIENTS, Bases::pedersen());
        let mut rng = ChaCha20Rng::seed_from_u64(1);
        let mut blinded = |values: &[C::Scalar]| [values, &[C::Scalar::rand(&mut rng)]].concat();
        let openings =
            inputs.chunks(VALUES).map(|own| own.chunks(scheme.groups(VALUES).1).map(&mut blinded).collect()).collect();
        Self { scheme, key: index.key(&setup, B256::ZERO).unwrap(), setup, index, bases, openings, values }
    }

    pub fn commitments(&self, client: usize) -> Vec<Point<C>> {
        self.openings[client].iter().map(|words| self.bases[client].commit(words).into_affine()).collect()
    }

    pub fn statement(&self) -> Statement<C> {
        let mut statement = Statement::new(B256::repeat_byte(2), vec![to_word(self.values[1])], Vec::new());
        (0..CLIENTS).for_each(|client| statement.interpolate(self.scheme, &self.commitments(client)));
        statement
    }

    pub fn blinds(&self) -> Vec<C::Scalar> {
        self.openings.iter().flatten().map(|words| *words.last().unwrap()).collect()
    }

    pub fn witness(&self, values: &[C::Scalar], blinds: &[C::Scalar]) -> Witness<C> {
        let mut witness = Witness::new(values.to_vec(), Vec::new());
        witness.open(self.scheme, blinds);
        witness
    }
}
