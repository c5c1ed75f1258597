// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

import {AlreadyChosen, NotChooser, NotExpirable, ProgramNotListed} from "../Errors.sol";
import {IBoard} from "../interfaces/IBoard.sol";
import {Phase} from "../interfaces/Types.sol";
import {BoardStorage} from "./BoardStorage.sol";
import {Job} from "./Job.sol";

/// Fixes an open job's program, and expires it.
abstract contract Jobs is BoardStorage {
    function chooseProgram(bytes32 id, bytes32 program) external {
        Job storage job = _jobs[id];
        job.checkRunning();
        require(msg.sender == job.chooser, NotChooser());
        require(job.program == 0, AlreadyChosen());
        require(job.choices[program], ProgramNotListed());

        job.program = _programNumbers[program];
        _countLog(id);
        emit IBoard.ProgramChosen(id, program, msg.sender);
    }

    function expire(bytes32 id) external {
        Job storage job = _jobs[id];
        _checkExpiry(job);

        job.phase = Phase.Expired;
        _countLog(id);
        emit IBoard.JobExpired(id, uint64(block.timestamp));
    }

    function canExpire(bytes32 id) external view returns (bool) {
        return _jobs[id].canExpire();
    }

    function _checkExpiry(Job storage job) internal view virtual {
        job.checkRunning();
        require(job.canExpire(), NotExpirable());
    }
}
