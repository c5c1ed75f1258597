// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

// The data that the board's users exchange with it. docs/formats.md gives every byte layout and hash.

/// How clients commit to their values.
enum Scheme {
    Ped,
    Lipmaa,
    Succ
}

/// Where a job stands.
enum Phase {
    Unknown,
    Running,
    Finished,
    Expired
}

/// One node of a committee, signed by the node.
struct Entry {
    address account;
    bytes encryptionKey;
    bytes32 transportKey;
    string endpoint;
    bytes keyProof;
    bytes signature;
}

/// What a program takes in. All programs in a job's list have the same schema.
struct Schema {
    Scheme scheme;
    uint16 batch;
    uint32 maxInputs;
    // Each input sets its own bound on its first value, at most bounds[0]. Ped only.
    bool boundPerInput;
    // The inclusive bound of each value of an input.
    uint256[] bounds;
    // The inclusive bound of each public value in the terms.
    uint256[] publicBounds;
    uint16 stateSize;
    // The Merkle root of each slot's bases. Zero under Ped.
    bytes32 basesRoot;
}

/// One procedure of a program.
struct Procedure {
    uint16 outputs;
    // If false the state stays as it is, and the statement has no new state.
    bool writesState;
    bytes key;
}

/// A script with its parameters and index keys.
struct Program {
    uint32 language;
    string source;
    string params;
    Schema schema;
    Procedure process;
    Procedure finalize;
}

/// Everything about a job that is fixed when it opens. Times are Unix seconds.
struct Terms {
    address creator;
    bytes32 salt;
    bytes32 committee;
    // One program, or the list from which `chooser` picks one.
    bytes32[] programs;
    address chooser;
    uint256[] publics;
    uint32 minInputs;
    uint32 maxInputs;
    uint32 window;
    uint64 closesAt;
    // Two-phase jobs take envelopes from closing until this time. Zero otherwise.
    uint64 deliverBy;
    uint64 deadline;
    address gate;
    // The clients who may submit, one input each. Empty for an open job.
    address[] roster;
    bytes32 predecessor;
    bytes32[] successors;
    address continuer;
    // What one unit of a bid is worth, in the smallest unit of the currency.
    uint256 tick;
    // JSON for people and tools, such as a title or a time grid. The board ignores it.
    string note;
}

/// One slot's commitment bases, with their path to the schema's root. Empty under Ped.
struct Bases {
    bytes data;
    bytes32[] path;
}

/// What a client sends.
struct Input {
    bytes32 job;
    address client;
    // The client's place in the roster, or the input's number when delivering. Zero otherwise.
    uint32 number;
    // Zero unless the schema has a bound per input.
    uint256 bound;
    bytes commitment;
    bytes envelope;
    bytes proof;
    bytes32[] rosterPath;
    Bases bases;
}

/// What the board remembers of an input, as a digest.
struct Record {
    address client;
    uint256 bound;
    // When the envelope arrived. Zero until then.
    uint64 time;
    bytes commitment;
    bytes32 envelopeHash;
}

/// A node's evidence that its share of an input is bad.
struct Complaint {
    bytes32 job;
    uint32 number;
    uint8 node;
    uint16 group;
    bytes sharedKey;
    bytes proof;
    Record record;
    bytes envelope;
    Bases bases;
}

/// The opening of one commitment of an input, showing a value out of bounds.
struct Opening {
    uint32 number;
    uint16 group;
    // The commitment's values, then its blind.
    uint256[] words;
}

/// An opening, with what the board needs to check it.
struct Rejection {
    Opening opening;
    Record record;
    Bases bases;
}

/// One round's result.
struct Settlement {
    bytes32 job;
    uint32 round;
    uint256[] outputs;
    // Empty if the procedure does not write the state.
    bytes newState;
    // In rising order of input number.
    Rejection[] rejections;
    bytes proof;
    // At least n - t signatures of 65 bytes, in rising order of node number.
    bytes signatures;
    // Bit i is set if node i signed.
    uint32 signers;
    // The rest is resupplied, and checked against stored digests.
    bytes key;
    bytes oldState;
    uint256[] publics;
    // Ped only: the batch's live inputs in order, those rejected above included.
    Record[] records;
}

/// A job's progress.
struct Status {
    Phase phase;
    uint64 openedBlock;
    // How many of IBoard's logs the job has, so that readers notice a missing one.
    uint32 events;
    uint32 inputs;
    uint32 delivered;
    uint32 rejected;
    uint32 rounds;
    // Zero until chosen.
    bytes32 program;
    // keccak256 of the current state commitments.
    bytes32 stateDigest;
    // keccak256 of the final outputs, packed. Zero until the job is finished.
    bytes32 outputsDigest;
    // The job that continued this one, if any.
    bytes32 successor;
}

/// The money side of an auction.
struct Sale {
    // The ERC-20 that deposits are in, or zero for ETH.
    address token;
    // Paid on top of each deposit. It comes back, less any entry fee, unless the bid is rejected.
    uint256 bond;
    // The ERC-721 on sale, or zero.
    address lot;
    uint256 lotId;
}

/// An ERC-2612 approval of a deposit and its bond. A zero deadline means that there is none.
struct Permit {
    uint256 deadline;
    uint8 v;
    bytes32 r;
    bytes32 s;
}
