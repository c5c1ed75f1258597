//! The programs that come with `ampc`.

pub const AUCTION: &str = include_str!("../../../programs/auction.rhai");
pub const LOGRANK: &str = include_str!("../../../programs/logrank.rhai");
