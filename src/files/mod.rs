//! Files as people save them. One reader serves every table; what is truly ambiguous is refused,
//! with its line and cause.

mod decimal;
mod notation;
mod records;
mod table;
mod text;

pub use decimal::Decimal;
pub use notation::Mark;
pub use records::{Bid, Patient, PatientColumns, group_label, read_bids, read_inputs, read_patients};
pub use table::{Format, Table};
pub use text::{check_writable, read_text, write_whole};
