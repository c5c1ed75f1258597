// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {Math} from "@openzeppelin/contracts/utils/math/Math.sol";
import {BoardStorage} from "./BoardStorage.sol";
import {Job} from "./Job.sol";
import {Phase, Status} from "../interfaces/Types.sol";
import {Progress} from "../interfaces/Types2.sol";
import {KeptOutputs} from "../libraries/KeptOutputs.sol";

/// Tells readers which jobs there are, and where each stands.
abstract contract Surveys is BoardStorage {
    function jobCount() external view returns (uint256) {
        return _opened.length;
    }

    function jobAt(uint256 index) external view returns (bytes32) {
        return _opened[index];
    }

    function jobsFrom(uint256 first, uint256 count) external view returns (bytes32[] memory jobs) {
        jobs = new bytes32[](Math.min(count, Math.saturatingSub(_opened.length, first)));
        for (uint256 i; i < jobs.length; ++i) {
            jobs[i] = _opened[first + i];
        }
    }

    function survey(bytes32[] calldata jobs) external view returns (uint64, uint64, uint256, Progress[] memory) {
        Progress[] memory progress = new Progress[](jobs.length);
        for (uint256 i; i < jobs.length; ++i) {
            Job storage job = _jobs[jobs[i]];
            progress[i] = Progress({
                status: status(jobs[i]),
                committee: _committees[job.committee].id,
                lastLogBlock: job.lastLogBlock,
                roundsDigest: job.roundsDigest
            });
        }
        return (_blockNumber(), uint64(block.timestamp), _opened.length, progress);
    }

    function status(bytes32 id) public view returns (Status memory) {
        Job storage job = _jobs[id];
        return Status({
            phase: job.phase,
            openedBlock: job.openedBlock,
            events: job.events,
            inputs: job.inputs,
            delivered: job.delivered,
            rejected: job.rejected,
            rounds: job.rounds,
            program: _programs[job.program].id,
            stateDigest: job.stateDigest,
            outputsDigest: _outputsDigest(id),
            successor: job.successor
        });
    }

    function keptOutputs(bytes32 id) public view returns (uint256[] memory) {
        return KeptOutputs.unpack(_jobs[id].keptOutputs);
    }

    function _outputsDigest(bytes32 id) private view returns (bytes32) {
        Job storage job = _jobs[id];
        if (job.phase != Phase.Finished) return 0;
        if (job.unkeptOutputsDigest != 0) return job.unkeptOutputsDigest;
        return keccak256(abi.encodePacked(keptOutputs(id)));
    }
}
