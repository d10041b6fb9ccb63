//! Token Status List, in its JWT form.

mod check;
mod issuing;
mod list;

pub use check::Status;
pub(super) use check::check_claim;
pub(crate) use check::{StatusCheck, StatusEntry, StatusLists};
pub use issuing::StatusListOptions;
pub use list::StatusList;

pub(crate) const TYP: &str = "statuslist+jwt";
