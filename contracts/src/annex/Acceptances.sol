// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {AlreadyAccepted, BadHandover, PotTooSmall, UnknownCommittee} from "../Errors.sol";
import {BoardStorage} from "../board/BoardStorage.sol";
import {Job} from "../board/Job.sol";
import {IBoard2} from "../interfaces/IBoard2.sol";
import {Acceptance, Quorum, Service} from "../interfaces/Types2.sol";

/// Records what committees agree to: serving a job, and handing a finished job's state to another.
abstract contract Acceptances is BoardStorage {
    /// A poster can leave out any signer above n - t, so a later call may add it.
    function accept(Acceptance calldata acceptance) external {
        Job storage job = _jobs[acceptance.job];
        job.checkRunning();
        require(job.pot.funded >= acceptance.pot, PotTooSmall());
        if (job.acceptedBy != 0) {
            require(job.acceptedPot == acceptance.pot && job.sharing == acceptance.sharing, AlreadyAccepted());
        }
        _checkSharing(job, acceptance);
        bytes32 digest = keccak256(
            abi.encode(keccak256("ampc/acceptance"), acceptance.job, job.pot.rate, acceptance.pot, acceptance.sharing)
        );
        _checkQuorum(job.committee, digest, acceptance.quorum);

        job.acceptedBy |= acceptance.quorum.signers;
        job.acceptedPot = acceptance.pot;
        job.sharing = acceptance.sharing;
        emit IBoard2.JobAccepted(acceptance.job, job.acceptedBy, acceptance.pot, acceptance.sharing);
    }

    /// This adds no trust, since t + 1 of the signers could leak the state anyway.
    function approveHandover(bytes32 id, bytes32 committee, Quorum calldata quorum) external {
        Job storage job = _jobs[id];
        job.checkContinuable();
        require(_committeeNumbers[committee] != 0, UnknownCommittee());
        _checkQuorum(job.committee, keccak256(abi.encode(keccak256("ampc/handover"), id, committee)), quorum);

        job.heirs[committee] = true;
        emit IBoard2.HandoverApproved(id, committee);
    }

    function service(bytes32 id) external view returns (Service memory) {
        Job storage job = _jobs[id];
        return Service({
            rate: job.pot.rate,
            pot: job.pot.funded,
            signers: job.acceptedBy,
            acceptedPot: job.acceptedPot,
            sharing: job.sharing
        });
    }

    function handoverApproved(bytes32 id, bytes32 committee) external view returns (bool) {
        return _jobs[id].heirs[committee];
    }

    /// Two attempts at a handover give two sharings of one state, and shares of both must never be
    /// mixed. So both committees sign one, and the first to be accepted is the only one that counts.
    function _checkSharing(Job storage job, Acceptance calldata acceptance) private view {
        Quorum calldata oldQuorum = acceptance.oldQuorum;
        if (job.oldCommittee == 0) {
            require(acceptance.sharing == 0, BadHandover());
            require(oldQuorum.signers == 0 && oldQuorum.signatures.length == 0, BadHandover());
        } else {
            require(acceptance.sharing != 0, BadHandover());
            bytes32 digest = keccak256(abi.encode(keccak256("ampc/sharing"), acceptance.job, acceptance.sharing));
            _checkQuorum(job.oldCommittee, digest, oldQuorum);
        }
    }

    function _checkQuorum(uint256 committee, bytes32 digest, Quorum calldata quorum) private view {
        _committees[committee].checkQuorum(digest, quorum.signers, quorum.signatures);
    }
}
