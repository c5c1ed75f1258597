//! Goes through the board's list of jobs, and names to the registrar those that may be this node's.
//! A reorg can change the end of that list, so a part that was not final is gone through again.

use ampc_board::Standing;
use ampc_board::abi::Phase;
use ampc_snark::Curve;

use crate::Error;
use crate::service::Node;

#[derive(Default)]
pub(super) struct Census {
    /// How many jobs have been seen, and how many of them in final blocks.
    seen: u64,
    firm: u64,
    /// The block that opened the first of the others.
    first_loose: u64,
}

impl Census {
    /// `final_block` was read before `count`, the board's number of jobs.
    pub fn update<C: Curve>(&mut self, node: &Node<C>, count: u64, final_block: Option<u64>) -> Result<(), Error> {
        self.seen = self.seen.min(count);
        self.firm = self.firm.min(count);
        if final_block.is_some_and(|block| block >= self.first_loose) {
            self.seen = self.firm;
        }
        while self.seen < count && node.is_running() {
            let jobs = node.board.some_jobs(self.seen, count)?;
            if jobs.is_empty() {
                break;
            }
            for standing in node.board.survey(&jobs)?.jobs {
                let opened = standing.status.openedBlock;
                if self.seen == self.firm {
                    self.first_loose = opened;
                    self.firm += u64::from(opened != 0 && final_block.is_some_and(|block| opened <= block));
                }
                self.seen += 1;
                if may_concern(node, &standing) && node.docket.look(standing.job, |_| ()).is_none() {
                    node.roll.ask(standing.job);
                }
            }
        }
        Ok(())
    }
}

fn may_concern<C: Curve>(node: &Node<C>, Standing { status, progress, .. }: &Standing) -> bool {
    let own = progress.as_ref().is_none_or(|progress| node.memberships.contains_key(&progress.committee));
    let may_be_handed = status.phase == Phase::Finished && !node.config.policy.hand_to.is_empty();
    own && (status.phase == Phase::Running || may_be_handed)
}
