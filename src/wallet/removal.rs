//! Removes or prunes, and deletes the keys that this leaves unused.

use super::Holdings;
use crate::base::{FlowStep, Result};
use crate::openid4vc::{Driver, Flow};
use crate::store::Store;

/// Removes the credential `id`, or without one prunes.
pub(super) fn flow(holdings: Holdings, id: Option<String>) -> Flow<()> {
    Flow::new(|driver| async move {
        remove(&driver, holdings.store()?, id.as_deref()).await.map_err(|cause| cause.at(FlowStep::Removal))
    })
}

async fn remove(driver: &Driver, store: &Store, id: Option<&str>) -> Result<()> {
    let mut unused = UnusedKeys { store, names: id.map_or_else(|| store.prune(), |id| store.remove(id))? };
    if !unused.names.is_empty() {
        driver.delete_keys(unused.names.clone()).await?;
        unused.names.clear();
    }
    Ok(())
}

/// Keys that only this flow knows of. If it fails or is cancelled, the store gets their names back.
struct UnusedKeys<'a> {
    store: &'a Store,
    names: Vec<String>,
}

impl Drop for UnusedKeys<'_> {
    fn drop(&mut self) {
        if !self.names.is_empty() {
            // Nobody is left to tell, and a key without a credential signs nothing.
            self.store.leave_for_pruning(std::mem::take(&mut self.names)).ok();
        }
    }
}
