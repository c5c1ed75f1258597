//! What can go wrong for a client.

use alloy_primitives::{Address, B256};
use ampc_board::ProgramError;
use ampc_board::review::Refusal;
use ampc_program::InputError;

use crate::RelayError;

/// Why a step failed. No message holds an input's numbers.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The chain could not be read, or refused a transaction.
    #[error(transparent)]
    Board(#[from] ampc_board::Error),
    /// A registered program is not what it claims, or cannot be compiled here.
    #[error("program {id}: {cause}")]
    Program {
        /// The program.
        id: B256,
        /// What is wrong with it.
        cause: ProgramError,
    },
    /// The job's programs do not agree on what an input is.
    #[error("the job's programs read an input in different ways; ask its creator for other terms")]
    MixedPrograms,
    /// The job takes no more inputs.
    #[error("the job has closed; nothing was sent")]
    Closed,
    /// An envelope was to be delivered before closing.
    #[error("the job has not closed yet; deliver after it has")]
    NotClosed,
    /// The job's terms put an input at risk, and that was not waived.
    #[error("the job is unsafe: {0}")]
    Unsafe(Refusal),
    /// The numbers do not fit the program's inputs.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A bound was given for a program that has none per input.
    #[error("this program's bounds are fixed, so an input cannot have its own")]
    FixedBounds,
    /// The job takes inputs only from this address, and the route does not name it.
    #[error("only the gate {0} submits to this job")]
    Gated(Address),
    /// The route names this contract, which is not the job's gate.
    #[error("{0} is not the job's gate; check the address and the job")]
    NotGate(Address),
    /// The receipt's input is this other account's.
    #[error("the input is {0}'s; use that wallet")]
    OtherClient(Address),
    /// The receipt names another job.
    #[error("the receipt is for another job")]
    OtherJob,
    /// The text is no receipt of a format that this release knows.
    #[error("it is not a receipt that this ampc wrote")]
    BadReceipt,
    /// The job's logs do not have the input.
    #[error("the endpoint does not show the input; check the job's status before you send it again")]
    InputMissing,
    /// The logs' final outputs are not those that the board has a digest of.
    #[error("the endpoint's logs do not match the board's stored result; try another endpoint")]
    WrongLogs,
    /// The wallet cannot cover a payment in a token.
    #[error("the wallet has too few tokens for the deposit and the bond")]
    TooFewTokens,
    /// The wallet could not sign.
    #[error("cannot sign: {0}")]
    Signing(#[from] alloy_signer::Error),
    /// A relayer did not get the input onto the board.
    #[error("{cause}")]
    Relay {
        /// What happened.
        cause: RelayError,
        /// The name of a signed bid that can land until it expires, or is revoked by this name.
        revocable: Option<B256>,
    },
}
