//! A client's side of a job: checking it, sending a sealed input, and reading the outputs.
//!
//! Nothing here prints, prompts or writes a file. Each step gives the type that the next one needs:
//! [`Joined`] → [`Review`] → [`Cleared`] → [`Sealed`] → [`Landed`]. So no input is sealed for a job
//! whose terms have not been checked.
//!
//! ```no_run
//! use alloy_primitives::{Address, B256, U256};
//! use ampc_board::{Board, Rpc, Sender, SenderSettings};
//! use ampc_client::{Error, Joined, PrivateKeySigner, Route, Snapshot, Waivers};
//! use ampc_snark::Bn254;
//!
//! fn pledge(url: &str, board: Address, job: B256, key: PrivateKeySigner) -> Result<(), Error> {
//!     let board = Board::connect(Rpc::new(url)?, board)?;
//!     board.check_code()?;
//!     let sender = Sender::new(board.rpc.clone(), board.venue.chain_id, key, SenderSettings::default());
//!
//!     let joined = Joined::<Bn254>::new(board.clone(), &board.setup(None)?, job)?;
//!     let cleared = joined.review(None)?.clear(Waivers::default())?;
//!     let sealed = cleared.seal(sender.address(), vec![U256::from(400)], None)?;
//!     joined.submit(&sender, Route::Direct, &sealed, None)?;
//!
//!     // Later, once the job has finished:
//!     let outputs = Snapshot::take(board, job)?.outputs(Some(&sealed.receipt))?;
//!     println!("{:?}", outputs.values("total"));
//!     Ok(())
//! }
//! ```
//!
//! That takes a chain. Outputs are read in the same way from a run in the clear:
//!
//! ```
//! use alloy_primitives::{I256, U256};
//! use ampc_client::Outputs;
//! use ampc_snark::{Bn254, CurveId};
//!
//! let script = r#"
//!     input("pledge", 1000);
//!     tally("total", 1000, 1);
//!     fn process(batch, state, terms) { for slot in batch { add_to("total", slot, slot.pledge); } }
//!     fn finalize(state, terms) { reveal("short", state.total[0] - 1000); }
//! "#;
//! let program = ampc_program::compile(script, &Default::default())?;
//! let rounds = program.run_clear::<Bn254>(&[], &[vec![U256::from(400)], vec![U256::from(250)]])?;
//! let outputs = Outputs::new(CurveId::Bn254, &program, &rounds, true, &Default::default());
//! assert_eq!(outputs.values("short"), [I256::try_from(-350)?]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod error;
mod join;
mod outputs;
mod permit;
mod receipt;
mod relay;
mod review;
mod seal;
mod send;
mod snapshot;
pub mod token;

pub use alloy_signer_local::PrivateKeySigner;
pub use error::Error;
pub use join::{Joined, checked_program};
pub use outputs::{Output, Outputs};
pub use permit::{Payment, approve};
pub use receipt::Receipt;
pub use relay::{RELAY_TIMEOUT, RelayError, relay};
pub use review::{Review, Waivers};
pub use seal::{Cleared, Sealed};
pub use send::{Escrow, Landed, Route};
pub use snapshot::{Snapshot, Stage};
