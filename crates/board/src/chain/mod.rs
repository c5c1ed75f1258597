//! Talking to a chain.

mod board;
mod deploy;
mod logs;
mod rpc;
mod sender;

pub use board::Board;
pub use deploy::{deploy_board, deploy_house};
pub use rpc::{Block, Finality, Rpc};
pub use sender::{Call, Receipt, Sender, SenderSettings};
