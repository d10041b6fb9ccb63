//! DCQL, batches and the sealed store.

mod authorities;
mod batches;
mod choosing;
mod conformance;
mod copies;
mod damage;
mod example_queries;
mod external_queries;
mod fixture;
mod hostile_queries;
mod key_theft;
mod matching;
mod older_queries;
#[cfg(unix)]
mod processes;
mod query_syntax;
mod signing;
mod starting_again;
mod status;
mod storing;
mod transactions;
mod verifying;
mod world;
