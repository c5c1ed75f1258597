//! Talking to a chain.

mod answer;
mod board;
mod deploy;
mod endpoints;
mod history;
mod links;
mod logs;
mod offer;
mod pace;
mod receipt;
mod registry;
mod rpc;
mod sender;
mod survey;

pub use board::Board;
pub use deploy::{deploy_board, deploy_house};
pub use pace::Pace;
pub use receipt::Receipt;
pub use registry::Registered;
pub use rpc::{Block, Finality, Rpc};
pub use sender::{Call, Sender, SenderSettings};
pub use survey::{Bookmark, Standing, Survey};
