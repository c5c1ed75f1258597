//! The programs that come with `ampc`.

/// The source of the sealed-bid auction.
pub const AUCTION: &str = include_str!("../../../programs/auction.rhai");
/// The source of the logrank test.
pub const LOGRANK: &str = include_str!("../../../programs/logrank.rhai");
