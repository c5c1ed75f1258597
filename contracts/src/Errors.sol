// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.28;

// Every way in which a call can be refused. Tools show each error's line of doc to their users.

// Deployment

/// This chain lacks the precompiles for this curve. Deploy with the other curve, or on another chain.
error CurveUnsupported();
/// The setup's tau is not a valid G2 point of this curve. Import the setup again, for this curve.
error BadSetupKey();
/// A setup made from a seed is insecure, and only local chains accept one. Import a real setup.
error InsecureSetup();
/// The verifier and the input checker use different curves. Deploy both for the same curve.
error CurveMismatch();
/// The annex was deployed for another input checker. Deploy one for this board's.
error AnnexMismatch();
/// This is the board's annex, which takes no calls of its own. Use the board's address.
error NotTheBoard();
/// This house needs a board of version 2. Deploy one first.
error BoardTooOld();

// Encodings

/// A point is not a valid encoding of a point on the curve. Check that you use the board's curve.
error BadPoint();
/// A number is not below the curve's scalar modulus. Send it reduced.
error BadScalar();
/// A commitment, envelope or proof has the wrong length. Build it again for this job and curve.
error BadLength();
/// A point is outside the curve's group, or the gas ran out. Check the points, then send more gas.
error CurveCallFailed();

// Round proofs

/// The index key is malformed. Index the program again, for the board's curve.
error BadIndexKey();
/// The statement's counts differ from the index key's. Use the key of this round's procedure.
error StatementMismatch();
/// The proof holds the point at infinity. Prove the round again.
error ProofAtInfinity();
/// The proof drew a challenge at which nothing can be checked. Prove the round again.
error DegenerateChallenge();
/// The proof does not match the statement's commitments. Prove this round of this job again.
error PedersenCheckFailed();
/// The proof does not hold for this statement. Prove this round of this job again.
error OpeningCheckFailed();

// Committees

/// A committee needs 4 to 32 nodes, and a threshold t of at least 1 with 3t + 1 nodes. Change either.
error BadCommitteeSize();
/// An endpoint is longer than 255 bytes. Ask that node for an entry with a shorter one.
error EndpointTooLong();
/// Two entries share an account or a key. Give each node its own.
error RepeatedNode();
/// An entry is not signed by its account for this chain and board. Ask that node for a new entry.
error BadEntrySignature();
/// An entry does not prove that its node holds its encryption key. Ask that node for a new entry.
error BadKeyProof();

// Programs

/// A program takes batches of 1 to 256, 1 to 256 values an input, at most 64 public values and 512 of state. Resize it.
error BadProgramSize();
/// A program's source may have 32,768 bytes, and its parameters 4,096. Shorten them.
error ProgramTextTooLong();
/// A bound in the schema is above 2^192. Split that value into smaller ones.
error BoundTooLarge();
/// Only Ped has bounds per input, and only Lipmaa and Succ have bases. Compile the program again.
error SchemeMismatch();
/// An index key does not match the program's schema and outputs. Index the program again.
error KeyMismatch();

// Terms

/// The terms name another creator. Send them from that account, or name your own.
error NotCreator();
/// A job with these terms exists. Change the salt.
error JobExists();
/// The committee is not on this board. Register it first.
error UnknownCommittee();
/// A program in the terms is not on this board. Register it first.
error UnknownProgram();
/// Terms take one program and no chooser, or 2 to 16 programs and a chooser. Change the list.
error BadProgramList();
/// The listed programs have different schemas. List only programs that take the same inputs.
error SchemaMismatch();
/// The public values do not fit the program. Give as many as it takes, each within its bound.
error BadPublics();
/// The most inputs must be at least 1, at least the least, and within the program's limit. Change them.
error BadInputLimits();
/// This program reveals outputs batch by batch, so the job cannot wait for more than one input. Lower the least inputs.
error OutputsBeforeMinimum();
/// Lipmaa and Succ need a roster, and a roster has one place for each input, at most 4,096. Change it.
error BadRoster();
/// The window must be at least a second, closing in the future, and delivery after closing. Change the times.
error BadSchedule();
/// The deadline must be at least three windows after closing, or after delivery in two phases. Move it later.
error DeadlineTooEarly();
/// Terms take at most 16 successors, and a continuer exactly if there is a successor. Change them.
error BadSuccessors();
/// The note is longer than 8,192 bytes. Shorten it.
error NoteTooLong();
/// The predecessor has not finished, or has been continued already. Check its status.
error PredecessorUnavailable();
/// Only the predecessor's continuer may continue it. Send the terms from that account.
error NotContinuer();
/// A job must keep its predecessor's state size, run only its listed successors, and keep its committee unless that has approved another. Change the terms.
error PredecessorMismatch();
/// A transaction of this job could need more than 2^24 gas. Use a smaller batch, input, state or committee.
error TooMuchGas();
/// A transaction of this job could be too long for this chain's mempool. Use a smaller batch, input, state or committee.
error TooManyBytes();

// Acceptance and pay

/// The pot holds less than the acceptance names. Fund the job first.
error PotTooSmall();
/// The job was accepted with another pot or sharing. Sign the same ones.
error AlreadyAccepted();
/// An acceptance has a sharing and the old committee's signatures exactly if the job follows a handover. Build it again.
error BadHandover();
/// The job pays another rate, or none. Check its rate before you fund it.
error WrongRate();
/// A pot holds less than 2^96 wei. Send less.
error PotTooLarge();
/// The board takes ETH only for a job's pot. Fund that job instead.
error PlainEth();
/// The job has not ended, or is unknown. Wait for its result or its deadline.
error JobNotEnded();

// Jobs and inputs

/// The job is unknown, finished or expired. Check its name and status.
error JobNotRunning();
/// Only the job's chooser may pick its program. Send from that account.
error NotChooser();
/// The job's program is chosen already, and cannot change. Check its status.
error AlreadyChosen();
/// That program is not in the job's list. Pick one from its terms.
error ProgramNotListed();
/// This job takes inputs only through its gate, such as an auction house. Send the input there.
error NotGate();
/// The input names another client. Send it from that account, or with its signature.
error NotClient();
/// The signature is not the client's for this input, contract and chain. Sign it again.
error BadClientSignature();
/// This signed input has landed already. There is nothing more to send.
error SignatureUsed();
/// The job has closed or is full, and takes no more inputs. Look for another job.
error JobClosed();
/// The client does not hold that place in the roster. Check the account, and use place 0 if there is no roster.
error NotOnRoster();
/// This place in the roster has its input already. A client sends only one.
error PlaceTaken();
/// The input's bound is more than the program allows. Lower it, or use 0 if the program fixes its bounds.
error BadBound();
/// A two-phase job takes the envelope after closing, and any other job with the commitment. Send it at that step.
error EnvelopeOutOfTurn();
/// Envelopes are delivered only in a two-phase job, from closing until its delivery time. Check the job's times.
error NotDelivering();
/// The input differs from the board's record of it, or was delivered already. Read it from the chain again.
error RecordMismatch();
/// The bases are not the program's for this slot. Derive them again from the program and the setup.
error BadBases();
/// The input's proof of knowledge fails. Build the input again for this job, client and bound.
error BadInputProof();

// Rejections

/// That input has no envelope, is rejected already, or is outside this batch. Read the job again.
error InputNotLive();
/// The input's complaint window has ended. Its shares must be recovered from the other nodes.
error WindowEnded();
/// The evidence names a node or a commitment that does not exist. Check its numbers.
error NoSuchShare();
/// The complaint does not prove its shared key. Build it again with that node's encryption key.
error BadComplaintProof();
/// That node's share matches the commitments, so the input stands. Drop the complaint.
error ShareIsGood();
/// The words do not open the input's commitment. Open it again.
error BadOpening();
/// The opened values are within their bounds, so the input stands. Drop the rejection.
error WithinBounds();
/// Rejections must be in rising order of input number. Sort them.
error RejectionsOutOfOrder();

// Rounds

/// The job has no program yet. Wait for its chooser.
error ProgramNotChosen();
/// The job's deadline has passed. Expire it.
error DeadlinePassed();
/// This is not the job's next round; another node may have settled it. Read the job again.
error WrongRound();
/// The round still waits for inputs, or for a complaint window to end. Try again later.
error RoundNotDue();
/// The job ended with too few inputs to reveal a result. Expire it.
error TooFewInputs();
/// This needs valid signatures of n - t nodes, in their order. Collect them again.
error BadNodeSignatures();
/// The key, old state or public values are not this round's. Read the job again.
error StaleSettlement();
/// The settlement has the wrong number of outputs, state commitments or records. Build it again.
error BadSettlementShape();
/// The job can still finish, so it cannot expire. Wait for its result or its deadline.
error NotExpirable();

// Auctions

/// The house runs only its pinned auction programs: Ped, with deposits as bounds. Use one of those.
error ProgramNotPinned();
/// An auction has one program, and no chooser, roster, predecessor or successors. Remove them.
error BadAuctionTerms();
/// The tick must be at least 1 and below 2^96, the bond below 2^88, the reserve below 2^64, and the entry fee within the bond. Change them.
error BadAmounts();
/// Bidders who miss delivery lose their deposits, so it must last at least one window, and off local chains an hour. Move its end later.
error DeliveryTooShort();
/// Deposits may be held until the deadline, so it must be within 180 days. Move it earlier.
error DeadlineTooLate();
/// The token is not a contract on this chain. Check its address.
error BadToken();
/// A lot can be sold only as the auction's single item. Use one item, or no lot.
error LotNeedsOneItem();
/// The lot could not be moved. Check its owner, its approval for the house, and that its contract allows this transfer.
error LotTransferFailed();
/// This house has no such auction. Check the job's name and the house's address.
error UnknownAuction();
/// The input's bound is not the deposit in whole ticks. Build the bid again for this deposit.
error BoundMismatch();
/// A deposit must cover the reserve, and at least one tick. Deposit more.
error DepositTooSmall();
/// This signed bid has expired. Sign it again, with a later expiry.
error BidExpired();
/// The bidder has revoked this signed bid. Build a new one.
error SignatureRevoked();
/// The ETH sent must be the deposit plus the bond, and none in a token sale. Change the amount.
error WrongValue();
/// A deposit in ETH cannot be relayed. Send the bid from the bidder's account.
error EthBidNotRelayable();
/// The deposit and bond did not arrive in full. Check your balance and approval; tokens that take a fee do not work.
error DepositFailed();
/// The auction has not ended. Wait for its result or its deadline.
error AuctionRunning();
/// These are not the auction's final outputs. Read them from its last round, or give none if it expired.
error WrongOutputs();
/// Bid numbers must be in rising order, and each must exist. Check the list.
error BadBidNumbers();
/// The receiver is the zero address or this contract itself. Name another.
error BadReceiver();
/// The payment was refused by its receiver or by the token. Withdraw to another address.
error PaymentFailed();
/// This auction has no lot, or it has been claimed. There is nothing to claim.
error NoLot();
/// Only the winner may claim the lot, or the seller if nobody won. Send from that account.
error NotLotOwner();
/// The house was called from inside one of its own calls. Make the calls one after the other.
error Reentered();

// Consumers

/// This contract did not open that job, or has had its result. There is nothing to send.
error NoResultAwaited();
/// The job has no result. Wait for it, unless the job has expired.
error JobNotFinished();
