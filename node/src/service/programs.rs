//! The programs that a node is running, each checked against its source once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use alloy_primitives::B256;
use ampc_board::Indexed;
use ampc_mpc::Demand;
use ampc_snark::Curve;
use ampc_snark::setup::SetupSource;

use super::Node;
use crate::{Error, lock};

pub(super) struct Loaded<C: Curve> {
    pub indexed: Indexed<C>,
    /// What evaluating `process`, and `finalize`, consumes.
    pub evaluation: [Demand; 2],
}

pub(super) struct Programs<C: Curve> {
    setups: SetupSource<C>,
    /// A program stays in memory while some job holds it.
    loaded: Mutex<HashMap<B256, Weak<Loaded<C>>>>,
}

impl<C: Curve> Programs<C> {
    pub fn new(setups: SetupSource<C>) -> Self {
        Self { setups, loaded: Mutex::default() }
    }
}

impl<C: Curve> Node<C> {
    pub(super) fn program(&self, id: B256) -> Result<Arc<Loaded<C>>, Error> {
        if let Some(loaded) = lock(&self.programs.loaded).get(&id).and_then(Weak::upgrade) {
            return Ok(loaded);
        }
        let load = if self.store.is_checked(id)? { Indexed::recall } else { Indexed::check };
        let indexed = load(&self.board.program(id)?, &self.programs.setups).map_err(ampc_board::Error::from)?;
        self.store.mark_checked(id)?;
        let evaluation = [false, true].map(|last| indexed.procedure(last).0.cost::<C>().demand);
        let loaded = Arc::new(Loaded { indexed, evaluation });
        let mut cache = lock(&self.programs.loaded);
        cache.retain(|_, program| program.strong_count() > 0);
        cache.insert(id, Arc::downgrade(&loaded));
        Ok(loaded)
    }
}
