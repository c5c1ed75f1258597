//! What can be wrong with a setup, and what to do about it.

use crate::CurveId;

/// Why a setup cannot be read or used.
#[derive(Debug, thiserror::Error)]
pub enum SetupError {
    /// The file cannot be read.
    #[error("cannot read the setup: {0}")]
    Io(#[source] std::io::Error),
    /// The file ends too soon.
    #[error("the file is cut short; download or copy it again")]
    Truncated,
    /// The file is HTML.
    #[error("the file is a web page, not a setup; the download probably failed, so fetch the raw file again")]
    WebPage,
    /// The file is in no ceremony's format.
    #[error("the file is neither a snarkjs .ptau file nor Ethereum's trusted_setup.txt")]
    UnknownFormat,
    /// The file is not in this project's format.
    #[error("the file is not an ampc setup; make one from a ceremony's file with `ampc setup import`")]
    NotImported,
    /// The file is of a later format version.
    #[error("the setup has format version {0}, which this ampc cannot read; upgrade ampc")]
    Version(u32),
    /// Some part of the file is malformed.
    #[error("the file is damaged: {0}; download or copy it again")]
    Damaged(String),
    /// The points fail their pairing check.
    #[error(
        "the points are not successive powers of one secret; the file was altered, so get it again from its source"
    )]
    NotPowers,
    /// The ceremony has had no contribution.
    #[error(
        "nobody has contributed to this ceremony, so its secret is public and anyone can forge proofs; use the ceremony's final file"
    )]
    NoContribution,
    /// The secret can be guessed.
    #[error(
        "the setup's secret is a small number or a root of unity, so anyone can forge proofs; use a public ceremony's file"
    )]
    WeakSecret,
    /// The contribution with this number fails its check.
    #[error("contribution {0} does not build on the one before it; do not use this setup")]
    Contribution(usize),
    /// The history does not lead to these powers.
    #[error("the powers are not those of the last contribution; do not use this setup")]
    Unrelated,
    /// The setup is for the other curve.
    #[error("the setup is for {found}, but {wanted} is needed; use a setup for that curve")]
    Curve {
        /// The setup's.
        found: CurveId,
        /// The one that is needed.
        wanted: CurveId,
    },
    /// The setup's τ is not the board's.
    #[error("this is not the setup that the board was deployed with; ask its deployer for that file")]
    OtherSetup,
    /// No file was given, and none can be derived.
    #[error("the board's setup is not made from a seed, so its file is needed; give it with --setup")]
    FileNeeded,
    /// There are too few powers in G1.
    #[error("the setup has {has} powers, and this program needs {needed}; {}", where_to_get(*curve, *needed))]
    TooSmall {
        /// The setup's curve.
        curve: CurveId,
        /// Its powers.
        has: usize,
        /// The program's.
        needed: usize,
    },
    /// There are too few powers in G2.
    #[error(
        "the setup's G2 powers reach τ^{has}, and Succ needs τ^{needed} for this program; use a smaller batch, \
         the Lipmaa scheme, or a larger ceremony"
    )]
    TooSmallForSucc {
        /// The highest exponent there.
        has: usize,
        /// The one that the program needs.
        needed: usize,
    },
}

impl From<std::io::Error> for SetupError {
    fn from(error: std::io::Error) -> Self {
        if error.kind() == std::io::ErrorKind::UnexpectedEof { Self::Truncated } else { Self::Io(error) }
    }
}

fn where_to_get(curve: CurveId, needed: usize) -> String {
    // A .ptau file of power p holds 2^(p + 1) − 1 powers in G1.
    let power = ((needed + 1).next_power_of_two().ilog2() - 1).max(8);
    match curve {
        CurveId::Bn254 => format!(
            "get powersOfTau28_hez_final_{power:02}.ptau or larger (the list is at https://github.com/iden3/snarkjs) \
             and run `ampc setup import` on it with --powers {needed} or more"
        ),
        CurveId::Bls12381 => format!(
            "Ethereum's ceremony (trusted_setup.txt in https://github.com/ethereum/c-kzg-4844) has 4096; for more, \
             import a BLS12-381 .ptau file of power {power} or larger, or use a smaller batch"
        ),
    }
}
