//! DCQL, batches and the sealed store.

mod authorities;
mod batches;
mod choosing;
mod conformance;
mod copies;
mod damage;
mod entries;
mod example_queries;
mod external_queries;
mod fixture;
mod history;
mod hostile_queries;
mod key_theft;
mod links;
mod matching;
mod migration;
mod older_queries;
mod parts;
#[cfg(unix)]
mod processes;
mod pruning;
mod query_syntax;
mod sealing;
mod signing;
mod starting_again;
mod status;
mod storing;
#[cfg(target_os = "linux")]
mod traffic;
mod transactions;
mod verifying;
pub mod world;
