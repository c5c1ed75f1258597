//! Contracts that open a job, gate it, and are called back with its result, as `JobConsumer.sol` is.

use alloy_primitives::{Address, B256, U256};

use crate::abi::{self, IBoard2, Phase};
use crate::{Board, Call, Error, Logged};

alloy_sol_types::sol! {
    function awaitsResult(bytes32 job) external view returns (bool);
    function deliverResult(bytes32 job, uint256[] outputs) external;
}

impl Call {
    /// Hands the final `outputs` of `job` to `consumer`, which checks them against the board.
    pub fn deliver_result(consumer: Address, job: B256, outputs: Vec<U256>) -> Self {
        Self::new(consumer, &deliverResultCall { job, outputs })
    }
}

impl Board {
    /// Whether `account` is a consumer that opened `job`, and has not had its result.
    pub fn awaits_result(&self, account: Address, job: B256) -> Result<bool, Error> {
        match self.rpc.view(account, &awaitsResultCall { job }, None) {
            Err(Error::Nonsense(_) | Error::Reverted { .. }) => Ok(false),
            answer => answer,
        }
    }

    /// The outputs of a finished job's last round, checked against the board's digest of them.
    pub fn final_outputs(&self, job: B256) -> Result<Option<Vec<U256>>, Error> {
        let status = self.status(job, None)?;
        if status.phase != Phase::Finished {
            return Ok(None);
        }
        let are_final = |outputs: &Vec<U256>| abi::words_digest(outputs) == status.outputsDigest;
        if self.has_additions()? {
            let kept = self.view(IBoard2::keptOutputsCall { job }, None)?;
            if are_final(&kept) {
                return Ok(Some(kept));
            }
        }
        let (_, logs) = self.history(job, self.rpc.head()?.number)?;
        match Logged::rounds(&logs).last().map(|round| round.outputs.clone()) {
            Some(outputs) if are_final(&outputs) => Ok(Some(outputs)),
            _ => Err(Error::Incomplete("its logs lack the job's final round".into())),
        }
    }
}
