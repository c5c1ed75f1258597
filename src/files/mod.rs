//! Files as people save them. One reader serves every table. What is certain is read, what is likely is
//! read with a warning, and the rest is refused, with its line, its cause and the flag that settles it.

mod cases;
mod column;
mod currency;
mod decimal;
mod delimited;
mod events;
mod notation;
mod reading;
mod records;
mod sheet;
mod summary;
mod table;
mod text;
mod workbook;

pub(crate) use cases::{Case, Values, numbers_in, read_cases};
pub use currency::Denomination;
pub use decimal::Decimal;
pub use events::EventCodes;
pub use notation::{Amount, Mark};
pub use reading::{Format, Reading};
pub use records::{
    Bid, Bids, Patient, PatientColumns, columns_of, read_bid_table, read_bids, read_coded_patients, read_input_table,
    read_inputs, read_patients,
};
pub use table::{Table, group_label};
pub use text::{check_distinct, check_writable, read_text, write_whole};

/// Says how something that was not certain has been read.
fn warn(text: &str) {
    crate::ui::note(&format!("warning: {text}"));
}
