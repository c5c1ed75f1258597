//! arkworks' assembly for multiplying field elements, chosen at run time. arkworks itself uses it only
//! if the whole program is compiled for CPUs that have it. This is the project's only unsafe code.
#![allow(unsafe_code)]

use std::marker::PhantomData;
// The assembly's macro names the standard library so.
use std as ark_std;

use ark_ff::{BigInt, BigInteger, Fp, MontBackend, MontConfig, x86_64_asm_mul};

type Element<T, const N: usize> = Fp<MontBackend<T, N>, N>;

/// A value of this type shows that the CPU has the instructions `mulx`, `adcx` and `adox`.
#[derive(Clone, Copy)]
pub(crate) struct Adx(());

impl Adx {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("adx")).then_some(Self(()))
    }

    #[inline(always)]
    pub fn times<T: MontConfig<N>, const N: usize>(self, left: Element<T, N>, right: &Element<T, N>) -> Element<T, N> {
        Assembly::<T, N>::times(self, left, right)
    }
}

/// The macro looks for its constants in `Self`.
struct Assembly<T, const N: usize>(PhantomData<T>);

impl<T: MontConfig<N>, const N: usize> Assembly<T, N> {
    const MODULUS: BigInt<N> = T::MODULUS;
    const INV: u64 = T::INV;

    /// The assembly reads and writes as many limbs as it is told, which each arm matches to `N`. It keeps no
    /// carry above those, so the modulus must leave room for that.
    #[inline(always)]
    fn times(_: Adx, mut left: Element<T, N>, right: &Element<T, N>) -> Element<T, N> {
        match N {
            4 if T::CAN_USE_NO_CARRY_MUL_OPT => {
                x86_64_asm_mul!(4, (left.0).0, (right.0).0);
            }
            6 if T::CAN_USE_NO_CARRY_MUL_OPT => {
                x86_64_asm_mul!(6, (left.0).0, (right.0).0);
            }
            _ => return left * right,
        }
        if left.0 >= T::MODULUS {
            left.0.sub_with_borrow(&T::MODULUS);
        }
        left
    }
}
