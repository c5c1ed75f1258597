// @ampc/client, licensed under MIT OR Apache-2.0. Built from sdk/src of ampc. Do not edit.
import { AbiCoder, Interface, ParamType, Signature, Transaction, TypedDataEncoder, ZeroAddress, ZeroHash, concat, dataLength, dataSlice, getAddress, getBytes, hexlify, id, isAddress, isHexString, keccak256, randomBytes, toBeHex, toBigInt, toQuantity, verifyMessage, zeroPadValue } from "ethers";
import { pippenger } from "@noble/curves/abstract/curve.js";
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bn254 } from "@noble/curves/bn254.js";
// src/crypto/words.ts
/** A number or an address as one big-endian word. */
function word(value) {
	return toBeHex(BigInt(value), 32);
}
/** The word that stands for a quoted tag. */
function tag(text) {
	return id(text);
}
/** Keccak-256 of the parts, joined. */
function hash(...parts) {
	return keccak256(concat(parts));
}
// src/crypto/curve.ts
/** Up to here, multiplying each term is faster than Pippenger's method, since G and H have tables. */
const FEW_TERMS = 4;
const TABLE_BITS = 6;
var Curve = class {
	name;
	points;
	coordinateBytes;
	scalars;
	/** The bytes in an encoded point. */
	pointBytes;
	/** The scalar modulus. */
	r;
	G;
	H;
	constructor(name, points, coordinateBytes) {
		this.name = name;
		this.points = points;
		this.coordinateBytes = coordinateBytes;
		this.scalars = points.Fn;
		this.pointBytes = 2 * coordinateBytes;
		this.r = points.Fn.ORDER;
		this.G = points.BASE;
		this.H = findPedersenBase(points).precompute(TABLE_BITS);
	}
	/** The point as the precompiles take it. Infinity is all zeros. */
	encode(point) {
		const { x, y } = point.toAffine();
		return concat([toBeHex(x, this.coordinateBytes), toBeHex(y, this.coordinateBytes)]);
	}
	/** Throws unless the bytes are the one encoding of a point of the subgroup. */
	decode(bytes) {
		const size = this.coordinateBytes;
		if (dataLength(bytes) !== 2 * size) throw new RangeError(`a ${this.name} point has ${2 * size} bytes`);
		if (BigInt(bytes) === 0n) return this.points.ZERO;
		const point = this.points.fromAffine({
			x: BigInt(dataSlice(bytes, 0, size)),
			y: BigInt(dataSlice(bytes, size))
		});
		point.assertValidity();
		return point;
	}
	/** As `decode`, but infinity is refused too. */
	decodeKey(bytes) {
		const point = this.decode(bytes);
		if (point.is0()) throw new RangeError("the point at infinity is not allowed here");
		return point;
	}
	/** Its time depends on the scalars, so they must be public. */
	sum(terms) {
		if (terms.length <= FEW_TERMS) return terms.map(({ point, scalar }) => point.multiplyUnsafe(this.scalars.create(scalar))).reduce((sum, multiple) => sum.add(multiple), this.points.ZERO);
		const points = terms.map(({ point }) => point);
		const scalars = terms.map(({ scalar }) => this.scalars.create(scalar));
		return pippenger(this.points, points, scalars);
	}
	/** Keccak-256 of the parts, as a scalar. */
	challenge(...parts) {
		return BigInt(hash(...parts)) % this.r;
	}
	/** `value·G + blind·H`, for a blind that is not zero. */
	commit(value, blind) {
		const mask = this.H.multiply(blind);
		return value === 0n ? mask : this.G.multiply(value).add(mask);
	}
	/** A scalar from 1 to r − 1. Reducing 512 bits leaves no bias that matters. */
	randomScalar() {
		return toBigInt(randomBytes(64)) % (this.r - 1n) + 1n;
	}
};
function findPedersenBase(points) {
	const { Fp } = points;
	const { b, h: cofactor } = points.CURVE();
	for (let i = 0;; i++) {
		const halves = [0, 1].map((half) => hash(tag("ampc/pedersen-h"), word(i), word(half)));
		const x = Fp.create(BigInt(concat(halves)));
		const square = Fp.add(Fp.pow(x, 3n), b);
		const root = Fp.pow(square, (Fp.ORDER + 1n) / 4n);
		if (Fp.sqr(root) !== square) continue;
		const y = root < Fp.neg(root) ? root : Fp.neg(root);
		return points.fromAffine({
			x,
			y
		}).multiplyUnsafe(cofactor);
	}
}
function curveNamed(name) {
	return name === "bn254" ? new Curve(name, bn254.G1.Point, 32) : new Curve(name, bls12_381.G1.Point, 64);
}
// src/problem.ts
/** A failure whose message can be shown as it is. */
var Problem = class extends Error {
	name = "Problem";
};
/** Narrows parsed JSON or a thrown value to something whose fields can be read. */
function fields(value) {
	return typeof value === "object" && value !== null ? value : {};
}
// src/chain/abi.ts
const ENTRY = "(address account, bytes encryptionKey, bytes32 transportKey, string endpoint, bytes keyProof, bytes signature)";
const SCHEMA = `(uint8 scheme, uint16 batch, uint32 maxInputs, bool boundPerInput, uint256[] bounds,
  uint256[] publicBounds, uint16 stateSize, bytes32 basesRoot)`;
const PROCEDURE = "(uint16 outputs, bool writesState, bytes key)";
const PROGRAM = `(uint32 language, string source, string params, ${SCHEMA} schema, ${PROCEDURE} process,
  ${PROCEDURE} finalize)`;
const TERMS = `(address creator, bytes32 salt, bytes32 committee, bytes32[] programs, address chooser,
  uint256[] publics, uint32 minInputs, uint32 maxInputs, uint32 window, uint64 closesAt, uint64 deliverBy,
  uint64 deadline, address gate, address[] roster, bytes32 predecessor, bytes32[] successors, address continuer,
  uint256 tick, string note)`;
const INPUT = `(bytes32 job, address client, uint32 number, uint256 bound, bytes commitment, bytes envelope,
  bytes proof, bytes32[] rosterPath, (bytes data, bytes32[] path) bases)`;
const STATUS = `(uint8 phase, uint64 openedBlock, uint32 events, uint32 inputs, uint32 delivered, uint32 rejected,
  uint32 rounds, bytes32 program, bytes32 stateDigest, bytes32 outputsDigest, bytes32 successor)`;
const PROGRESS = `(${STATUS} status, bytes32 committee, uint64 lastLogBlock, bytes32 roundsDigest)`;
const SALE = "(address token, uint256 bond, address lot, uint256 lotId)";
const PERMIT = "(uint256 deadline, uint8 v, bytes32 r, bytes32 s)";
const boardAbi = new Interface([
	`event CommitteeRegistered(bytes32 indexed committee, uint8 threshold, ${ENTRY}[] entries)`,
	`event ProgramRegistered(bytes32 indexed id, ${PROGRAM} program)`,
	`event JobOpened(bytes32 indexed job, uint64 time, ${TERMS} terms)`,
	"event ProgramChosen(bytes32 indexed job, bytes32 program, address chooser)",
	`event InputSubmitted(bytes32 indexed job, uint32 number, address client, uint256 bound, uint64 time,
    bytes commitment, bytes envelope, bytes proof)`,
	"event EnvelopeDelivered(bytes32 indexed job, uint32 number, uint64 time, bytes envelope, bytes proof)",
	`event ComplaintUpheld(bytes32 indexed job, uint32 number, uint64 time, uint8 node, uint16 group, bytes sharedKey,
    bytes proof)`,
	`event RoundSettled(bytes32 indexed job, uint32 round, uint64 time, bool last, uint256[] outputs, bytes newState,
    (uint32 number, uint16 group, uint256[] words)[] openings, bytes proof, uint32 signers, bytes signatures)`,
	"event JobExpired(bytes32 indexed job, uint64 time)",
	`function submit(${INPUT} input) returns (uint32 number)`,
	`function deliver(${INPUT} input, bytes signature)`,
	"function inputFate(bytes32 job, uint32 number) view returns (bool delivered, address rejecter)",
	"function version() pure returns (uint32)",
	"function curve() view returns (uint8)",
	"function setup() view returns (bytes tauG2, bytes32 seed)",
	"function committeeBlock(bytes32 id) view returns (uint64)",
	"function programBlock(bytes32 id) view returns (uint64)",
	"function jobCount() view returns (uint256)",
	"function jobAt(uint256 index) view returns (bytes32)",
	`function status(bytes32 job) view returns (${STATUS})`,
	"function inputDigests(bytes32 job, uint32 first, uint32 count) view returns (bytes32[])",
	"function verifier() view returns (address)",
	"function inputChecker() view returns (address)",
	"function canExpire(bytes32 job) view returns (bool)",
	"function signatureUsed(bytes32 digest) view returns (bool)",
	"event JobLinked(bytes32 indexed job, uint64 previousBlock, uint32 earlierEvents)",
	`function survey(bytes32[] jobs) view returns (uint64 blockNumber, uint64 time, uint256 jobCount,
    ${PROGRESS}[] progress)`,
	`function service(bytes32 job) view returns ((uint96 rate, uint96 pot, uint32 signers, uint96 acceptedPot,
    bytes32 sharing))`,
	"function payOwed(bytes32 job, address account) view returns (uint256 earned, uint256 refund)",
	"function collectPay(bytes32[] jobs, address to)",
	"function annex() view returns (address)",
	"function jobsFrom(uint256 first, uint256 count) view returns (bytes32[])"
]);
const houseAbi = new Interface([
	"event BidPlaced(bytes32 indexed job, address indexed bidder, uint32 number, uint256 deposit)",
	`function create(${TERMS} terms, ${SALE} sale) returns (bytes32 job)`,
	`function bid(${INPUT} input, uint256 deposit, ${PERMIT} permit) payable returns (uint32 number)`,
	"function withdraw(bytes32 job, uint256[] outputs, uint32[] numbers, address to)",
	"function claimLot(bytes32 job, uint256[] outputs, address to)",
	"function owed(bytes32 job, uint256[] outputs, uint32[] numbers, address account) view returns (uint256)",
	`function auction(bytes32 job) view returns (address seller, ${SALE} sale, bool lotClaimed)`,
	"function board() view returns (address)",
	"function signatureUsed(bytes32 digest) view returns (bool)",
	"function version() pure returns (uint32)",
	`function createPaid(${TERMS} terms, ${SALE} sale, (uint96 rate, uint256 entryFee) pay) payable returns (bytes32 job)`,
	"function revoke(bytes32 name)",
	"function revoked(address bidder, bytes32 name) view returns (bool)",
	"function outcome(bytes32 job) view returns (uint256[])",
	"function claim(bytes32 job, address account, uint32 first, uint32 count) view returns (uint32[] numbers, uint256 amount)",
	"function entryTerms(bytes32 job) view returns (uint256 leastDeposit, uint256 entryFee)"
]);
function topicOf(abi, event) {
	return abi.encodeFilterTopics(event, [])[0];
}
/** The logs that a job's status counts. */
const JOB_TOPICS = [
	"JobOpened",
	"ProgramChosen",
	"InputSubmitted",
	"EnvelopeDelivered",
	"ComplaintUpheld",
	"RoundSettled",
	"JobExpired"
].map((event) => topicOf(boardAbi, event));
const LINK_TOPIC = topicOf(boardAbi, "JobLinked");
const BID_TOPIC = topicOf(houseAbi, "BidPlaced");
/** That of `JobConsumer`. */
const gateAbi = new Interface([
	`function submit(${INPUT} input) returns (uint32 number)`,
	"function deliverResult(bytes32 job, uint256[] outputs)",
	"function awaitsResult(bytes32 job) view returns (bool)"
]);
new Interface([
	"function safeTransferFrom(address from, address to, uint256 id)",
	"function ownerOf(uint256 id) view returns (address)",
	"function getApproved(uint256 id) view returns (address)",
	"function approve(address spender, uint256 id)"
]);
const feeOracleAbi = new Interface(["function getL1Fee(bytes unsigned) view returns (uint256)"]);
new Interface([
	"function name() view returns (string)",
	"function symbol() view returns (string)",
	"function version() view returns (string)",
	"function decimals() view returns (uint8)",
	"function balanceOf(address owner) view returns (uint256)",
	"function allowance(address owner, address spender) view returns (uint256)",
	"function approve(address spender, uint256 value)",
	"function nonces(address owner) view returns (uint256)",
	"function DOMAIN_SEPARATOR() view returns (bytes32)",
	`function eip712Domain() view returns (bytes1 fields, string name, string version, uint256 chainId,
    address verifyingContract, bytes32 salt, uint256[] extensions)`,
	"function permit(address owner, address spender, uint256 value, uint256 deadline, uint8 v, bytes32 r, bytes32 s)"
]);
// src/chain/decode.ts
/** The same layout with every string as bytes, which round-trips even if it is not UTF-8. */
function withRawStrings(type) {
	return ParamType.from(ParamType.from(type).format("full").replace(/\bstring\b/g, "bytes"));
}
/** A function's only return value, or an object of them by name. */
function decodeReturn(abi, name, data) {
	const outputs = abi.getFunction(name)?.outputs ?? [];
	const values = decodeFields(outputs, data);
	return outputs.length === 1 ? Object.values(values)[0] : values;
}
/** A log's name and its fields that are not indexed. Null for an event that the ABI lacks. */
function decodeLog(abi, log) {
	const event = abi.getEvent(log.topics[0] ?? "0x");
	if (!event) return null;
	return {
		...decodeFields(event.inputs.filter((input) => !input.indexed), log.data),
		name: event.name
	};
}
function decodeFields(declared, data) {
	const types = declared.map(withRawStrings);
	return byName(types, AbiCoder.defaultAbiCoder().decode(types, data));
}
function byName(types, values) {
	return Object.fromEntries(types.map((type, i) => [type.name, plain(type, values[i])]));
}
function plain(type, value) {
	if (type.isTuple()) return byName(type.components, value);
	if (type.isArray()) return Array.from(value, (item) => plain(type.arrayChildren, item));
	return /^uint(8|16|32)$/.test(type.type) ? Number(value) : value;
}
// src/text.ts
/** Solidity strings need not be UTF-8, so bad sequences become U+FFFD instead of an error. */
function decodeText(bytes) {
	return new TextDecoder().decode(getBytes(bytes));
}
/** One line of at most `limit` characters, without the controls that could reorder the text around it. */
function oneLine(text, limit) {
	const characters = [...text.replace(/\p{Bidi_Control}/gu, "").replace(/[\p{Cc}\s]+/gu, " ").trim()];
	return characters.length > limit ? characters.slice(0, limit - 1).join("") + "…" : characters.join("");
}
function plural(count, noun) {
	return `${count} ${noun}${BigInt(count) === 1n ? "" : "s"}`;
}
// src/chain/failure.ts
/** The call ran, and the contract refused. Every endpoint would say the same. */
var Reverted = class extends Error {
	data;
	constructor(data) {
		super("execution reverted");
		this.data = data;
	}
};
/** The endpoint will not serve this request, such as one for too many blocks or for pruned ones. */
var Refused = class extends Error {};
/** The endpoint would serve this request a little later. */
var Busy = class extends Error {};
/** The endpoint gave no answer, or none that can be used. */
var Unanswered = class extends Error {};
const BUSY_CODES = [
	429,
	-32007,
	-32016
];
const BUSY_WORDS = /rate.?limit|request limit|request (rate|count)|too many requests|per second|capacity|header not found/i;
/** A stranger's contract can end a call in any of these ways, and that is not the endpoint's failure. */
const REVERT_WORDS = /revert|invalid ?(fe)?opcode|invalid ?jump|out ?of ?gas|stack ?(under|over)flow|EVM error/i;
const WRAPPERS = [
	"data",
	"originalError",
	"error",
	"cause"
];
const DEEPEST_NESTING = 4;
/** What the `error` of a JSON-RPC answer means. */
function failureOf(error) {
	const texts = layersOf(error).map((layer) => typeof layer === "string" ? layer : fields(layer)["message"]).filter((text) => typeof text === "string");
	const { code } = fields(error);
	if (code === 3 || texts.some((text) => REVERT_WORDS.test(text))) return new Reverted(revertData(error));
	const message = oneLine((texts[0] ?? "no reason given").slice(0, 1e3), 160);
	return BUSY_CODES.includes(code) || BUSY_WORDS.test(message) ? new Busy(message) : new Refused(message);
}
/** The bytes that a contract reverted with, wherever an endpoint or a wallet has put them. */
function revertData(error) {
	for (const layer of layersOf(error)) {
		const data = typeof layer === "string" ? layer.replace(/^revert(ed)?:? /i, "") : null;
		if (isHexString(data, true)) return data;
	}
	return null;
}
/** An error, and every error or text that it wraps. */
function layersOf(error, depth = 0) {
	if (error === void 0 || error === null || depth > DEEPEST_NESTING) return [];
	return [error, ...WRAPPERS.flatMap((name) => layersOf(fields(error)[name], depth + 1))];
}
// src/chain/contract.ts
var Contract = class {
	rpc;
	abi;
	address;
	constructor(rpc, abi, address) {
		this.rpc = rpc;
		this.abi = abi;
		this.address = address;
	}
	call(name, args, value = 0n) {
		return {
			to: this.address,
			data: this.abi.encodeFunctionData(name, args),
			value
		};
	}
	async read(name, args = [], block = "latest") {
		return decodeReturn(this.abi, name, await this.rpc.call(this.call(name, args), block));
	}
	/** Null if the contract lacks the function or reverts. A failing endpoint is still an error. */
	async tryRead(name, args = [], block = "latest") {
		let data = null;
		try {
			data = await this.rpc.call(this.call(name, args), block);
			return decodeReturn(this.abi, name, data);
		} catch (error) {
			if (data !== null || error instanceof Reverted) return null;
			throw error;
		}
	}
};
// src/http.ts
const MOST_BYTES = 32 << 20;
/** Posts `body` if there is one. Throws if no whole answer comes in time, or if it is too large. */
async function fetchJson(url, timeoutMs, body) {
	const response = await fetch(url, {
		...body === void 0 ? {} : {
			method: "POST",
			headers: { "content-type": "application/json" },
			body
		},
		signal: AbortSignal.timeout(timeoutMs)
	});
	const text = response.body ? await readText(response.body) : "";
	try {
		return {
			status: response.status,
			json: JSON.parse(text)
		};
	} catch {
		return {
			status: response.status,
			json: null
		};
	}
}
var TooLarge = class extends Error {};
async function readText(body) {
	const reader = body.getReader();
	const decoder = new TextDecoder();
	let text = "";
	let bytes = 0;
	for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
		bytes += chunk.value.length;
		if (bytes > MOST_BYTES) {
			await reader.cancel();
			throw new TooLarge(`the answer has more than 32 MiB`);
		}
		text += decoder.decode(chunk.value, { stream: true });
	}
	return text + decoder.decode();
}
/** Throws the signal's reason as soon as there is one. */
async function sleep(ms, signal) {
	signal?.throwIfAborted();
	await new Promise((resolve) => {
		const wake = () => {
			clearTimeout(timer);
			signal?.removeEventListener("abort", wake);
			resolve();
		};
		const timer = setTimeout(wake, ms);
		signal?.addEventListener("abort", wake);
	});
	signal?.throwIfAborted();
}
// src/chain/endpoints.ts
const PATIENCE = {
	timeoutMs: 15e3,
	retriesMs: [
		500,
		1e3,
		2e3,
		4e3,
		8e3
	],
	restMs: 3e5
};
var Endpoints = class {
	chainId;
	patience;
	all;
	lastUsed = null;
	constructor(urls, chainId, patience = PATIENCE) {
		this.chainId = chainId;
		this.patience = patience;
		this.all = urls.map((url) => ({
			url,
			chainId: null,
			restsUntil: 0
		}));
	}
	/** `parse` throws if a result is of no use, and the next endpoint is then asked. */
	async ask(method, params, parse) {
		for (let attempt = 0;; attempt++) {
			const failures = [];
			for (const endpoint of this.inOrder()) try {
				await this.requireChain(endpoint);
				const result = parse(await post$1(endpoint.url, this.patience, method, params));
				this.lastUsed = endpoint;
				return result;
			} catch (error) {
				if (error instanceof Reverted) throw error;
				if (error instanceof Unanswered) this.rest(endpoint);
				failures.push(error);
			}
			const busy = failures.find((failure) => failure instanceof Busy);
			const pause = this.patience.retriesMs[attempt];
			if (!busy || pause === void 0) throw busy ?? failures.find((each) => each instanceof Refused) ?? failures[0];
			await sleep(pause * (1 + Math.random() / 2));
		}
	}
	/** Moves on from the endpoint that answered last, because its answers are stale or incomplete. */
	moveOn() {
		if (this.lastUsed) this.rest(this.lastUsed);
	}
	rest(endpoint) {
		endpoint.restsUntil = performance.now() + this.patience.restMs;
	}
	inOrder() {
		const now = performance.now();
		return this.all.toSorted((a, b) => Math.max(a.restsUntil, now) - Math.max(b.restsUntil, now));
	}
	async requireChain(endpoint) {
		endpoint.chainId ??= await chainIdOf(endpoint.url, this.patience);
		if (endpoint.chainId !== this.chainId) throw new Problem(`This application is set up for chain ${this.chainId}, but its endpoint serves chain ${endpoint.chainId}.`);
	}
};
/** The chain of the first of these endpoints that answers. */
async function chainIdAt(urls) {
	const failures = [];
	for (const url of urls) try {
		return await chainIdOf(url, PATIENCE);
	} catch (error) {
		failures.push(error);
	}
	throw failures[0];
}
async function chainIdOf(url, patience) {
	const answer = await post$1(url, patience, "eth_chainId", []);
	if (typeof answer !== "string" || !/^0x[\da-f]{1,13}$/i.test(answer)) throw unanswered(url);
	return Number(answer);
}
async function post$1(url, patience, method, params) {
	let answer;
	try {
		const body = JSON.stringify({
			jsonrpc: "2.0",
			id: 1,
			method,
			params
		});
		answer = await fetchJson(url, patience.timeoutMs, body);
	} catch (error) {
		throw error instanceof TooLarge ? new Refused(error.message) : unanswered(url);
	}
	const { result, error } = fields(answer.json);
	if (answer.status === 429) throw new Busy("too many requests");
	if (error !== void 0 && error !== null) throw failureOf(error);
	if (answer.status === 413) throw new Refused("the request is too large");
	if (answer.status !== 200 || result === void 0) throw unanswered(url);
	return result;
}
function unanswered(url) {
	return new Unanswered(`The chain does not answer at ${new URL(url).host}. Check your connection.`);
}
// src/chain/rpc.ts
var Rpc = class {
	endpoints;
	constructor(endpoints) {
		this.endpoints = endpoints;
	}
	call(call, block = "latest", from) {
		return this.endpoints.ask("eth_call", [wire(call, from), tagOf(block)], bytes$1);
	}
	estimateGas(call, from) {
		return this.endpoints.ask("eth_estimateGas", [wire(call, from)], quantity);
	}
	gasPrice() {
		return this.endpoints.ask("eth_gasPrice", [], quantity);
	}
	balance(account) {
		return this.endpoints.ask("eth_getBalance", [account, "latest"], quantity);
	}
	code(address) {
		return this.endpoints.ask("eth_getCode", [address, "latest"], bytes$1);
	}
	header(block) {
		return this.endpoints.ask("eth_getBlockByNumber", [tagOf(block), false], (result) => {
			if (result === null) throw new Refused(`the endpoint has no block ${block}`);
			const { number, hash, timestamp } = fields(result);
			return {
				number: height(number),
				hash: bytes$1(hash),
				time: quantity(timestamp)
			};
		});
	}
	/** Null while the transaction is in no block. */
	receipt(hash) {
		return this.endpoints.ask("eth_getTransactionReceipt", [hash], (result) => {
			if (result === null) return null;
			const { status, logs } = fields(result);
			return {
				succeeded: quantity(status) === 1n,
				logs: list$1(logs).map(log)
			};
		});
	}
	/** Some endpoints answer for pruned blocks with an empty list. If `required`, that counts as a refusal. */
	logs(filter, span, required = false) {
		const topics = filter.subject === void 0 ? [filter.events] : [filter.events, filter.subject];
		const query = {
			address: filter.addresses,
			topics,
			fromBlock: tagOf(span.first),
			toBlock: tagOf(span.last)
		};
		return this.endpoints.ask("eth_getLogs", [query], (result) => {
			const logs = list$1(result).map(log);
			if (!logs.every((each) => matches(each, filter, span))) throw malformed();
			if (required && logs.length === 0) throw new Refused("the endpoint has no such log");
			return logs;
		});
	}
};
function matches({ address, topics, block }, filter, span) {
	const inSpan = span.first <= block && block <= span.last;
	const onSubject = filter.subject === void 0 || topics[1] === filter.subject;
	return inSpan && onSubject && filter.addresses.includes(address) && filter.events.includes(topics[0] ?? "");
}
function wire({ to, data, value }, from) {
	return {
		from,
		to,
		data,
		value: value === 0n ? void 0 : toQuantity(value)
	};
}
function tagOf(block) {
	return block === "latest" ? block : toQuantity(block);
}
function log(value) {
	const { address, topics, data, blockNumber, blockHash } = fields(value);
	if (!isHexString(address, 20)) throw malformed();
	return {
		address: getAddress(address.toLowerCase()),
		topics: list$1(topics).map(bytes$1),
		data: bytes$1(data),
		block: height(blockNumber),
		blockHash: bytes$1(blockHash)
	};
}
function list$1(value) {
	if (!Array.isArray(value)) throw malformed();
	return value;
}
function bytes$1(value) {
	if (!isHexString(value, true)) throw malformed();
	return value.toLowerCase();
}
function quantity(value) {
	if (typeof value !== "string" || !/^0x[\da-f]{1,64}$/i.test(value)) throw malformed();
	return BigInt(value);
}
/** A block's number, from an answer or from a contract. */
function height(value) {
	const number = Number(typeof value === "bigint" ? value : quantity(value));
	if (!Number.isSafeInteger(number)) throw malformed();
	return number;
}
function malformed() {
	return new Unanswered("The chain's provider gave an answer that makes no sense.");
}
// src/chain/chain.ts
const NEWEST_VERSION = 2;
const CURVES = ["bn254", "bls12-381"];
/** Connects, and checks that the endpoint, the board and the house are what the config says. */
async function openChain(config, patience) {
	const rpc = new Rpc(new Endpoints(config.rpcs, config.chainId, patience));
	const board = new Contract(rpc, boardAbi, config.board);
	const house = config.house === null ? null : new Contract(rpc, houseAbi, config.house);
	const version = await board.tryRead("version");
	if (version === null || version < 1 || version > NEWEST_VERSION) throw new Problem(`There is no board of a known version at ${config.board}.`);
	const [curveNumber, setup, housesBoard, housesVersion] = await Promise.all([
		board.read("curve"),
		board.read("setup"),
		house?.tryRead("board"),
		house?.tryRead("version")
	]);
	const houseVersion = housesVersion ?? 1;
	if (house && (housesBoard !== config.board || houseVersion > NEWEST_VERSION)) throw new Problem(`There is no auction house for this board at ${house.address}.`);
	const curve = CURVES[curveNumber];
	if (!curve) throw new Problem("This board uses a curve that this application does not know.");
	return {
		config,
		rpc,
		board,
		house,
		can: {
			survey: version >= 2,
			linkedLogs: version >= 2,
			acceptance: version >= 2,
			storedClaims: houseVersion >= 2,
			pay: houseVersion >= 2,
			revocation: houseVersion >= 2,
			guardedHouse: houseVersion >= 2
		},
		curve: curveNamed(curve),
		tauG2: setup.tauG2,
		insecureSetup: setup.seed !== ZeroHash
	};
}
// src/chain/named.ts
/** No endpoint gives the log that holds a job's terms, program or committee. */
var LogGone = class extends Problem {};
async function fetchJob(chain, job, status) {
	const terms = await fetchTerms(chain, job, status.openedBlock);
	const programId = terms.programs.find((id) => id === status.program) ?? terms.programs[0] ?? ZeroHash;
	const [program, committee] = await Promise.all([fetchProgram(chain, programId), fetchCommittee(chain, terms.committee)]);
	return {
		job,
		terms,
		programId,
		program,
		committee
	};
}
async function fetchTerms(chain, job, openedBlock) {
	const log = await fetchLog(chain, "JobOpened", job, openedBlock, "terms");
	const { terms } = decodeLog(boardAbi, log);
	requireHash(AbiCoder.defaultAbiCoder().encode([
		"uint256",
		"address",
		withRawStrings(TERMS)
	], [
		chain.config.chainId,
		chain.config.board,
		terms
	]), job, "terms");
	return terms;
}
async function fetchProgram(chain, id) {
	const log = await fetchLog(chain, "ProgramRegistered", id, await chain.board.read("programBlock", [id]), "program");
	requireHash(log.data, id, "program");
	return decodeLog(boardAbi, log).program;
}
async function fetchCommittee(chain, id) {
	const log = await fetchLog(chain, "CommitteeRegistered", id, await chain.board.read("committeeBlock", [id]), "committee");
	requireHash(log.data, id, "committee");
	return decodeLog(boardAbi, log);
}
async function fetchLog(chain, event, id, block, what) {
	const filter = {
		addresses: [chain.config.board],
		events: [topicOf(boardAbi, event)],
		subject: id
	};
	const first = height(block);
	let log = await firstLog(chain, filter, {
		first,
		last: first
	});
	if (!log && !chain.can.linkedLogs) log = await firstLog(chain, filter, {
		first,
		last: (await chain.rpc.header("latest")).number
	});
	if (!log) throw new LogGone(`The chain's provider no longer has the ${what}.`);
	return log;
}
async function firstLog({ rpc }, filter, span) {
	try {
		return (await rpc.logs(filter, span, true))[0];
	} catch (error) {
		if (error instanceof Refused) return void 0;
		throw error;
	}
}
function requireHash(encoded, name, what) {
	if (keccak256(encoded) !== name) throw new Problem(`What the chain's provider gave as the ${what} does not match its hash. Send nothing through it.`);
}
// src/chain/types.ts
const Phase = {
	Unknown: 0,
	Running: 1,
	Finished: 2,
	Expired: 3
};
// src/program/admission.ts
/** That of `program`, if every program of the job is pinned. */
function descriptorOf(config, terms, program) {
	const pinned = terms.programs.every((id) => config.programs.includes(id));
	return config.descriptors.find((descriptor) => pinned && descriptor.program === program) ?? null;
}
// src/amount.ts
const ETH = {
	symbol: "ETH",
	decimals: 18
};
function formatNumber(amount, currency) {
	const digits = amount.toString().padStart(currency.decimals + 1, "0");
	const point = digits.length - currency.decimals;
	const fraction = digits.slice(point).replace(/0+$/, "");
	return digits.slice(0, point) + (fraction && `.${fraction}`);
}
function formatAmount(amount, currency) {
	return `${formatNumber(amount, currency)} ${currency.symbol}`.trim();
}
/** Rounded down to six places, for balances and fees, whose last digits are noise. */
function formatRoughly(amount, currency) {
	const step = 10n ** BigInt(Math.max(0, currency.decimals - 6));
	return formatAmount(amount < step ? amount : amount - amount % step, currency);
}
// src/crypto/reader.ts
/** A proof, or other evidence, does not hold. The message says which check failed. */
var Invalid = class extends Error {};
function ensure(condition, fault) {
	if (!condition) throw new Invalid(fault);
}
var Reader = class {
	curve;
	what;
	bytes;
	position = 0;
	messageStart = 0;
	/** `what` names the bytes in messages, as in "the proof". */
	constructor(curve, bytes, what) {
		this.curve = curve;
		this.what = what;
		this.bytes = getBytes(bytes);
	}
	word() {
		return BigInt(this.take(32));
	}
	scalar() {
		const scalar = this.word();
		ensure(scalar < this.curve.r, `${this.what} has a scalar that is too large`);
		return scalar;
	}
	point() {
		const bytes = this.take(this.curve.pointBytes);
		try {
			return this.curve.decode(bytes);
		} catch {
			throw new Invalid(`${this.what} has a point that is not in the group`);
		}
	}
	finitePoint() {
		const point = this.point();
		ensure(!point.is0(), `${this.what} has a point at infinity`);
		return point;
	}
	points(count) {
		ensure(count * this.curve.pointBytes <= this.bytes.length, `${this.what} is too short`);
		return Array.from({ length: count }, () => this.point());
	}
	/** The bytes that have been read since the last message. */
	message() {
		const message = hexlify(this.bytes.subarray(this.messageStart, this.position));
		this.messageStart = this.position;
		return message;
	}
	end() {
		ensure(this.position === this.bytes.length, `${this.what} is too long`);
	}
	take(length) {
		const start = this.position;
		this.position += length;
		ensure(this.position <= this.bytes.length, `${this.what} is too short`);
		return hexlify(this.bytes.subarray(start, this.position));
	}
};
// src/crypto/pairing.ts
/** Whether e(left, [1]) · e(right, [τ]) = 1. */
function pairsToOne(curve, left, right, tauG2) {
	return cancel(curve, [{
		g1: left,
		g2: null
	}, {
		g1: right,
		g2: tauG2
	}]);
}
/** Whether the pairings' product is 1. */
function cancel(curve, pairings) {
	const { G2, fields, pairingBatch } = curve.name === "bn254" ? bn254 : bls12_381;
	const pairs = pairings.map(({ g1, g2 }) => ({
		g1,
		g2: g2 === null ? G2.Point.BASE : readG2(curve, g2)
	}));
	return fields.Fp12.eql(pairingBatch(pairs.filter(({ g1 }) => !g1.is0())), fields.Fp12.ONE);
}
function readG2(curve, bytes) {
	const { G2 } = curve.name === "bn254" ? bn254 : bls12_381;
	ensure(dataLength(bytes) === 2 * curve.pointBytes, "the setup's key has the wrong length");
	const size = curve.pointBytes / 2;
	const coordinate = (i) => BigInt(dataSlice(bytes, i * size, (i + 1) * size));
	const real = curve.name === "bn254" ? 1 : 0;
	const x = {
		c0: coordinate(real),
		c1: coordinate(1 - real)
	};
	const y = {
		c0: coordinate(2 + real),
		c1: coordinate(3 - real)
	};
	let point;
	try {
		point = G2.Point.fromAffine({
			x,
			y
		});
		point.assertValidity();
	} catch {
		throw new Invalid("the setup's key is not in the group");
	}
	ensure(!point.is0(), "the setup's key is the point at infinity");
	return point;
}
// src/crypto/bases.ts
var Bases = class Bases {
	curve;
	points;
	block;
	constructor(curve, points, block) {
		this.curve = curve;
		this.points = points;
		this.block = block;
	}
	static pedersen(curve) {
		return new Bases(curve, [curve.G, curve.H], null);
	}
	/** Those of a roster's slot, for inputs of this many values. */
	static ofSlot(curve, values, data, quotients) {
		const size = curve.pointBytes;
		const read = (bytes) => Array.from({ length: values + 1 }, (_, i) => curve.decode(dataSlice(bytes, i * size, (i + 1) * size)));
		if (quotients === null) return new Bases(curve, read(data), null);
		const rest = dataSlice(data, (values + 1) * size);
		const kappa = BigInt(dataSlice(rest, 0, 32));
		const powers = {
			tauD: dataSlice(rest, 32, 32 + 2 * size),
			tauM: dataSlice(rest, 32 + 2 * size)
		};
		return new Bases(curve, read(data), {
			quotients: read(quotients),
			kappa,
			...powers
		});
	}
	/** The number of words in one commitment's opening. */
	get width() {
		return this.points.length;
	}
	commit(words) {
		return this.combine(this.points, words);
	}
	/** The opening part of a proof of knowledge. */
	respond(announcement, response) {
		return concat(this.block ? [announcement, this.combine(this.block.quotients, response)] : response.map(word));
	}
	/** The commitment to words that are public. */
	pointOf(words) {
		return this.curve.sum(this.points.map((point, j) => ({
			point,
			scalar: words[j] ?? 0n
		})));
	}
	/** Reads the opening part of a proof, and gives `R`. `combined` is Σ c^(k+1) A_0[k]. */
	announcement(reader, combined) {
		if (!this.block) return this.pointOf(this.points.map(() => reader.scalar())).subtract(combined);
		const { kappa, tauD, tauM } = this.block;
		const R = reader.point();
		const Q = reader.point();
		const S = R.add(combined);
		const pairings = [
			{
				g1: S,
				g2: tauD
			},
			{
				g1: Q.subtract(S.multiplyUnsafe(kappa)),
				g2: null
			},
			{
				g1: Q.negate(),
				g2: tauM
			}
		];
		ensure(cancel(this.curve, pairings), "its proof does not hold");
		return R;
	}
	combine(points, secrets) {
		const zero = this.curve.sum([]);
		const multiples = points.map((point, i) => secrets[i] ? point.multiply(secrets[i]) : zero);
		return this.curve.encode(multiples.reduce((sum, multiple) => sum.add(multiple), zero));
	}
};
// src/program/descriptor.ts
const KINDS = [
	"single",
	"list",
	"packed",
	"mask",
	"seed"
];
/** Whether a client's tool draws the field at random, and never asks for it. */
function isDrawn({ kind }) {
	return kind === "mask" || kind === "seed";
}
/** The bases of an input of this many values. Without a slot, they are Pedersen's. */
function basesOf(curve, slot, values) {
	return slot ? Bases.ofSlot(curve, values, slot.data, slot.quotients) : Bases.pedersen(curve);
}
/** Throws if `json` is no descriptor. */
function parseDescriptor(json) {
	const { version, program, inputs, terms, process, finalize, slots } = fields(json);
	if (version !== 1 && version !== 2) throw new RangeError("a version other than 1 and 2");
	return {
		version,
		program: bytes(program),
		inputs: list(inputs, field),
		terms: list(terms, field),
		process: list(process, output),
		finalize: list(finalize, output),
		slots: list(slots, slot)
	};
}
function field(json) {
	const { name, kind, count, max, offset, decimals } = fields(json);
	const known = KINDS.find((each) => each === kind);
	if (!known) throw new RangeError("an unknown kind of field");
	return {
		name: text(name),
		kind: known,
		count: whole(count),
		max: natural(max),
		offset: natural(offset ?? "0"),
		decimals: places(decimals)
	};
}
function output(json) {
	const { name, count, mask, decimals, owners } = fields(json);
	return {
		name: text(name),
		count: whole(count),
		decimals: places(decimals),
		mask: mask == null ? null : text(mask),
		owners: owners == null ? null : list(owners, (owner) => owner === null ? null : whole(owner))
	};
}
function slot(json) {
	const { data, path, quotients } = fields(json);
	return {
		data: bytes(data),
		path: list(path, bytes),
		quotients: quotients == null ? null : bytes(quotients)
	};
}
function list(json, item) {
	if (!Array.isArray(json)) throw new TypeError("not a list");
	return json.map(item);
}
function text(json) {
	if (typeof json !== "string") throw new TypeError("not text");
	return json;
}
function whole(json) {
	if (typeof json !== "number" || !Number.isSafeInteger(json) || json < 0) throw new TypeError("not a count");
	return json;
}
function natural(json) {
	if (!/^(0x[\da-f]{1,64}|\d{1,78})$/i.test(text(json))) throw new TypeError("not a word");
	return BigInt(text(json));
}
function places(json) {
	const decimals = whole(json ?? 0);
	if (decimals > 77) throw new RangeError("too many decimals");
	return decimals;
}
function bytes(json) {
	if (!isHexString(json, true)) throw new TypeError("not bytes");
	return json.toLowerCase();
}
// src/chain/revert.ts
const KNOWN_ERRORS = {
	"0xa2036193": {
		"name": "CurveUnsupported",
		"message": "This chain lacks the precompiles for this curve. Deploy with the other curve, or on another chain."
	},
	"0x33092c61": {
		"name": "BadSetupKey",
		"message": "The setup's tau is not a valid G2 point of this curve. Import the setup again, for this curve."
	},
	"0x2f24f58d": {
		"name": "InsecureSetup",
		"message": "A setup made from a seed is insecure, and only local chains accept one. Import a real setup."
	},
	"0x0501e9f1": {
		"name": "CurveMismatch",
		"message": "The verifier and the input checker use different curves. Deploy both for the same curve."
	},
	"0xd79db209": {
		"name": "AnnexMismatch",
		"message": "The annex was deployed for another input checker. Deploy one for this board's."
	},
	"0x72148ddf": {
		"name": "NotTheBoard",
		"message": "This is the board's annex, which takes no calls of its own. Use the board's address."
	},
	"0x52c414e9": {
		"name": "BoardTooOld",
		"message": "This house needs a board of version 2. Deploy one first."
	},
	"0x03833c2a": {
		"name": "BadPoint",
		"message": "A point is not a valid encoding of a point on the curve. Check that you use the board's curve."
	},
	"0x509e28b6": {
		"name": "BadScalar",
		"message": "A number is not below the curve's scalar modulus. Send it reduced."
	},
	"0x5aed9cff": {
		"name": "BadLength",
		"message": "A commitment, envelope or proof has the wrong length. Build it again for this job and curve."
	},
	"0xe05cb76b": {
		"name": "CurveCallFailed",
		"message": "A point is outside the curve's group, or the gas ran out. Check the points, then send more gas."
	},
	"0xff7b1476": {
		"name": "BadIndexKey",
		"message": "The index key is malformed. Index the program again, for the board's curve."
	},
	"0xbc1fe5ee": {
		"name": "StatementMismatch",
		"message": "The statement's counts differ from the index key's. Use the key of this round's procedure."
	},
	"0xd6b6d8f2": {
		"name": "ProofAtInfinity",
		"message": "The proof holds the point at infinity. Prove the round again."
	},
	"0x56a8acf5": {
		"name": "DegenerateChallenge",
		"message": "The proof drew a challenge at which nothing can be checked. Prove the round again."
	},
	"0xdbf3ea07": {
		"name": "PedersenCheckFailed",
		"message": "The proof does not match the statement's commitments. Prove this round of this job again."
	},
	"0xded5d118": {
		"name": "OpeningCheckFailed",
		"message": "The proof does not hold for this statement. Prove this round of this job again."
	},
	"0x3d7f5f79": {
		"name": "BadCommitteeSize",
		"message": "A committee needs 4 to 32 nodes, and a threshold t of at least 1 with 3t + 1 nodes. Change either."
	},
	"0x90490925": {
		"name": "EndpointTooLong",
		"message": "An endpoint is longer than 255 bytes. Ask that node for an entry with a shorter one."
	},
	"0x4971222f": {
		"name": "RepeatedNode",
		"message": "Two entries share an account or a key. Give each node its own."
	},
	"0xb3750889": {
		"name": "BadEntrySignature",
		"message": "An entry is not signed by its account for this chain and board. Ask that node for a new entry."
	},
	"0x8839285a": {
		"name": "BadKeyProof",
		"message": "An entry does not prove that its node holds its encryption key. Ask that node for a new entry."
	},
	"0x7021973a": {
		"name": "BadProgramSize",
		"message": "A program takes batches of 1 to 256, 1 to 256 values an input, at most 64 public values and 512 of state. Resize it."
	},
	"0x0ec1d339": {
		"name": "ProgramTextTooLong",
		"message": "A program's source may have 32,768 bytes, and its parameters 4,096. Shorten them."
	},
	"0xdf73d118": {
		"name": "BoundTooLarge",
		"message": "A bound in the schema is above 2^192. Split that value into smaller ones."
	},
	"0xcdbbd5af": {
		"name": "SchemeMismatch",
		"message": "Only Ped has bounds per input, and only Lipmaa and Succ have bases. Compile the program again."
	},
	"0x839e2ccd": {
		"name": "KeyMismatch",
		"message": "An index key does not match the program's schema and outputs. Index the program again."
	},
	"0x93687c0b": {
		"name": "NotCreator",
		"message": "The terms name another creator. Send them from that account, or name your own."
	},
	"0xf47d2b88": {
		"name": "JobExists",
		"message": "A job with these terms exists. Change the salt."
	},
	"0x58b33616": {
		"name": "UnknownCommittee",
		"message": "The committee is not on this board. Register it first."
	},
	"0x821a62f5": {
		"name": "UnknownProgram",
		"message": "A program in the terms is not on this board. Register it first."
	},
	"0xa85cfd8f": {
		"name": "BadProgramList",
		"message": "Terms take one program and no chooser, or 2 to 16 programs and a chooser. Change the list."
	},
	"0x88a698ae": {
		"name": "SchemaMismatch",
		"message": "The listed programs have different schemas. List only programs that take the same inputs."
	},
	"0x1416779e": {
		"name": "BadPublics",
		"message": "The public values do not fit the program. Give as many as it takes, each within its bound."
	},
	"0x978d77f9": {
		"name": "BadInputLimits",
		"message": "The most inputs must be at least 1, at least the least, and within the program's limit. Change them."
	},
	"0x47501bc3": {
		"name": "OutputsBeforeMinimum",
		"message": "This program reveals outputs batch by batch, so the job cannot wait for more than one input. Lower the least inputs."
	},
	"0xaeb053e3": {
		"name": "BadRoster",
		"message": "Lipmaa and Succ need a roster, and a roster has one place for each input, at most 4,096. Change it."
	},
	"0xd868b83a": {
		"name": "BadSchedule",
		"message": "The window must be at least a second, closing in the future, and delivery after closing. Change the times."
	},
	"0xc2dacec0": {
		"name": "DeadlineTooEarly",
		"message": "The deadline must be at least three windows after closing, or after delivery in two phases. Move it later."
	},
	"0xa91dfcf8": {
		"name": "BadSuccessors",
		"message": "Terms take at most 16 successors, and a continuer exactly if there is a successor. Change them."
	},
	"0x155be563": {
		"name": "NoteTooLong",
		"message": "The note is longer than 8,192 bytes. Shorten it."
	},
	"0x785dc621": {
		"name": "PredecessorUnavailable",
		"message": "The predecessor has not finished, or has been continued already. Check its status."
	},
	"0x07d70c24": {
		"name": "NotContinuer",
		"message": "Only the predecessor's continuer may continue it. Send the terms from that account."
	},
	"0x09a65de8": {
		"name": "PredecessorMismatch",
		"message": "A job must keep its predecessor's state size, run only its listed successors, and keep its committee unless that has approved another. Change the terms."
	},
	"0xf0b4e88f": {
		"name": "TooMuchGas",
		"message": "A transaction of this job could need more than 2^24 gas. Use a smaller batch, input, state or committee."
	},
	"0x7f46eff6": {
		"name": "TooManyBytes",
		"message": "A transaction of this job could be too long for this chain's mempool. Use a smaller batch, input, state or committee."
	},
	"0x086aef59": {
		"name": "PotTooSmall",
		"message": "The pot holds less than the acceptance names. Fund the job first."
	},
	"0x1aa8064c": {
		"name": "AlreadyAccepted",
		"message": "The job was accepted with another pot or sharing. Sign the same ones."
	},
	"0xa6a4e5f6": {
		"name": "BadHandover",
		"message": "An acceptance has a sharing and the old committee's signatures exactly if the job follows a handover. Build it again."
	},
	"0x0b196999": {
		"name": "WrongRate",
		"message": "The job pays another rate, or none. Check its rate before you fund it."
	},
	"0x21b8adca": {
		"name": "PotTooLarge",
		"message": "A pot holds less than 2^96 wei. Send less."
	},
	"0x4767d53a": {
		"name": "PlainEth",
		"message": "The board takes ETH only for a job's pot. Fund that job instead."
	},
	"0xeef4cc3f": {
		"name": "JobNotEnded",
		"message": "The job has not ended, or is unknown. Wait for its result or its deadline."
	},
	"0x9963df23": {
		"name": "JobNotRunning",
		"message": "The job is unknown, finished or expired. Check its name and status."
	},
	"0xb6f0a3c7": {
		"name": "NotChooser",
		"message": "Only the job's chooser may pick its program. Send from that account."
	},
	"0x28000d0e": {
		"name": "AlreadyChosen",
		"message": "The job's program is chosen already, and cannot change. Check its status."
	},
	"0x75ef96ad": {
		"name": "ProgramNotListed",
		"message": "That program is not in the job's list. Pick one from its terms."
	},
	"0x1bddbd18": {
		"name": "NotGate",
		"message": "This job takes inputs only through its gate, such as an auction house. Send the input there."
	},
	"0x20dbc874": {
		"name": "NotClient",
		"message": "The input names another client. Send it from that account, or with its signature."
	},
	"0x54569f96": {
		"name": "BadClientSignature",
		"message": "The signature is not the client's for this input, contract and chain. Sign it again."
	},
	"0x0d754933": {
		"name": "SignatureUsed",
		"message": "This signed input has landed already. There is nothing more to send."
	},
	"0x4a0be34b": {
		"name": "JobClosed",
		"message": "The job has closed or is full, and takes no more inputs. Look for another job."
	},
	"0xb6af1a7b": {
		"name": "NotOnRoster",
		"message": "The client does not hold that place in the roster. Check the account, and use place 0 if there is no roster."
	},
	"0x9b598abe": {
		"name": "PlaceTaken",
		"message": "This place in the roster has its input already. A client sends only one."
	},
	"0x21299361": {
		"name": "BadBound",
		"message": "The input's bound is more than the program allows. Lower it, or use 0 if the program fixes its bounds."
	},
	"0x70af4036": {
		"name": "EnvelopeOutOfTurn",
		"message": "A two-phase job takes the envelope after closing, and any other job with the commitment. Send it at that step."
	},
	"0x824f5f29": {
		"name": "NotDelivering",
		"message": "Envelopes are delivered only in a two-phase job, from closing until its delivery time. Check the job's times."
	},
	"0xaa9bf0ae": {
		"name": "RecordMismatch",
		"message": "The input differs from the board's record of it, or was delivered already. Read it from the chain again."
	},
	"0xe60e16be": {
		"name": "BadBases",
		"message": "The bases are not the program's for this slot. Derive them again from the program and the setup."
	},
	"0xa052e0ea": {
		"name": "BadInputProof",
		"message": "The input's proof of knowledge fails. Build the input again for this job, client and bound."
	},
	"0x642fd729": {
		"name": "InputNotLive",
		"message": "That input has no envelope, is rejected already, or is outside this batch. Read the job again."
	},
	"0xfceac62b": {
		"name": "WindowEnded",
		"message": "The input's complaint window has ended. Its shares must be recovered from the other nodes."
	},
	"0x36023a1d": {
		"name": "NoSuchShare",
		"message": "The evidence names a node or a commitment that does not exist. Check its numbers."
	},
	"0xd5b4f643": {
		"name": "BadComplaintProof",
		"message": "The complaint does not prove its shared key. Build it again with that node's encryption key."
	},
	"0xd7527aa9": {
		"name": "ShareIsGood",
		"message": "That node's share matches the commitments, so the input stands. Drop the complaint."
	},
	"0xfbafac0f": {
		"name": "BadOpening",
		"message": "The words do not open the input's commitment. Open it again."
	},
	"0x7db180eb": {
		"name": "WithinBounds",
		"message": "The opened values are within their bounds, so the input stands. Drop the rejection."
	},
	"0xe0d6dbd7": {
		"name": "RejectionsOutOfOrder",
		"message": "Rejections must be in rising order of input number. Sort them."
	},
	"0x49dffc75": {
		"name": "ProgramNotChosen",
		"message": "The job has no program yet. Wait for its chooser."
	},
	"0x70f65caa": {
		"name": "DeadlinePassed",
		"message": "The job's deadline has passed. Expire it."
	},
	"0xc3fa7054": {
		"name": "WrongRound",
		"message": "This is not the job's next round; another node may have settled it. Read the job again."
	},
	"0x151f0f6a": {
		"name": "RoundNotDue",
		"message": "The round still waits for inputs, or for a complaint window to end. Try again later."
	},
	"0x559476d2": {
		"name": "TooFewInputs",
		"message": "The job ended with too few inputs to reveal a result. Expire it."
	},
	"0xff95630f": {
		"name": "BadNodeSignatures",
		"message": "This needs valid signatures of n - t nodes, in their order. Collect them again."
	},
	"0x70214813": {
		"name": "StaleSettlement",
		"message": "The key, old state or public values are not this round's. Read the job again."
	},
	"0x5eccaffd": {
		"name": "BadSettlementShape",
		"message": "The settlement has the wrong number of outputs, state commitments or records. Build it again."
	},
	"0x41919ed3": {
		"name": "NotExpirable",
		"message": "The job can still finish, so it cannot expire. Wait for its result or its deadline."
	},
	"0x15715450": {
		"name": "ProgramNotPinned",
		"message": "The house runs only its pinned auction programs: Ped, with deposits as bounds. Use one of those."
	},
	"0xf6eb64a1": {
		"name": "BadAuctionTerms",
		"message": "An auction has one program, and no chooser, roster, predecessor or successors. Remove them."
	},
	"0xc6fd4464": {
		"name": "BadAmounts",
		"message": "The tick must be at least 1 and below 2^96, the bond below 2^88, the reserve below 2^64, and the entry fee within the bond. Change them."
	},
	"0x4a438db4": {
		"name": "DeliveryTooShort",
		"message": "Bidders who miss delivery lose their deposits, so it must last at least one window, and off local chains an hour. Move its end later."
	},
	"0x56b3cd0a": {
		"name": "DeadlineTooLate",
		"message": "Deposits may be held until the deadline, so it must be within 180 days. Move it earlier."
	},
	"0x7401d931": {
		"name": "BadToken",
		"message": "The token is not a contract on this chain. Check its address."
	},
	"0x3f7a7122": {
		"name": "LotNeedsOneItem",
		"message": "A lot can be sold only as the auction's single item. Use one item, or no lot."
	},
	"0x9ce2d054": {
		"name": "LotTransferFailed",
		"message": "The lot could not be moved. Check its owner, its approval for the house, and that its contract allows this transfer."
	},
	"0xea806c3a": {
		"name": "UnknownAuction",
		"message": "This house has no such auction. Check the job's name and the house's address."
	},
	"0x3c489735": {
		"name": "BoundMismatch",
		"message": "The input's bound is not the deposit in whole ticks. Build the bid again for this deposit."
	},
	"0x6ba4a1c7": {
		"name": "DepositTooSmall",
		"message": "A deposit must cover the reserve, and at least one tick. Deposit more."
	},
	"0xcc6d1b44": {
		"name": "BidExpired",
		"message": "This signed bid has expired. Sign it again, with a later expiry."
	},
	"0x11f00fca": {
		"name": "SignatureRevoked",
		"message": "The bidder has revoked this signed bid. Build a new one."
	},
	"0x98d4901c": {
		"name": "WrongValue",
		"message": "The ETH sent must be the deposit plus the bond, and none in a token sale. Change the amount."
	},
	"0x24142c78": {
		"name": "EthBidNotRelayable",
		"message": "A deposit in ETH cannot be relayed. Send the bid from the bidder's account."
	},
	"0x79cacff1": {
		"name": "DepositFailed",
		"message": "The deposit and bond did not arrive in full. Check your balance and approval; tokens that take a fee do not work."
	},
	"0xec25d029": {
		"name": "AuctionRunning",
		"message": "The auction has not ended. Wait for its result or its deadline."
	},
	"0xc5970d9c": {
		"name": "WrongOutputs",
		"message": "These are not the auction's final outputs. Read them from its last round, or give none if it expired."
	},
	"0xee256c27": {
		"name": "BadBidNumbers",
		"message": "Bid numbers must be in rising order, and each must exist. Check the list."
	},
	"0xe290486f": {
		"name": "BadReceiver",
		"message": "The receiver is the zero address or this contract itself. Name another."
	},
	"0xf499da20": {
		"name": "PaymentFailed",
		"message": "The payment was refused by its receiver or by the token. Withdraw to another address."
	},
	"0x8e9ee658": {
		"name": "NoLot",
		"message": "This auction has no lot, or it has been claimed. There is nothing to claim."
	},
	"0x30ab87c0": {
		"name": "NotLotOwner",
		"message": "Only the winner may claim the lot, or the seller if nobody won. Send from that account."
	},
	"0xb5dfd9e5": {
		"name": "Reentered",
		"message": "The house was called from inside one of its own calls. Make the calls one after the other."
	},
	"0x3050edec": {
		"name": "NoResultAwaited",
		"message": "This contract did not open that job, or has had its result. There is nothing to send."
	},
	"0x0597935c": {
		"name": "JobNotFinished",
		"message": "The job has no result. Wait for it, unless the job has expired."
	}
};
/** The selector of `Error(string)`, which many tokens still revert with. */
const STRING_ERROR = "0x08c379a0";
function revertMessage(data) {
	if (!isHexString(data) || data.length < 10) return "The contract refused, and gave no reason.";
	const selector = data.slice(0, 10).toLowerCase();
	const reason = selector === STRING_ERROR ? stringReason(data) : null;
	if (reason) return `The contract refused: “${reason}”.`;
	return KNOWN_ERRORS[selector]?.message ?? `The contract refused, with the error ${selector}.`;
}
function stringReason(data) {
	try {
		return oneLine(decodeText(AbiCoder.defaultAbiCoder().decode(["bytes"], dataSlice(data, 4))[0]), 200);
	} catch {
		return null;
	}
}
// src/explain.ts
function explain(error) {
	if (error instanceof Problem || error instanceof Unanswered) return error.message;
	if (error instanceof Reverted) return revertMessage(error.data);
	const { shortMessage, message } = fields(error);
	const detail = shortMessage ?? message;
	return `A request failed (${oneLine(typeof detail === "string" ? detail : "no reason given", 160)}).`;
}
// src/api/errors.ts
function asProblem(error) {
	return error instanceof Problem ? error : new Problem(explain(error), { cause: error });
}
async function explained(work) {
	try {
		return await work();
	} catch (error) {
		throw asProblem(error);
	}
}
/** `what` names the argument in the message, which does not repeat it: it may be a key, given by mistake. */
function readAddress(text, what) {
	try {
		return getAddress(text);
	} catch {
		throw new Problem(`The ${what} must be an address: 0x and 40 hex digits, in lower case or with a right checksum.`);
	}
}
// src/chain/fees.ts
/** Where every OP Stack chain has its fee oracle. Arbitrum counts data in its gas estimates instead. */
const FEE_ORACLE = "0x420000000000000000000000000000000000000F";
/** Osaka's cap on a transaction's gas. Amsterdam allows more, and an estimate above the cap shows that. */
const OSAKA_CAP = 1n << 24n;
/** Covers one fresh word of storage at Amsterdam's price, several times Osaka's. */
const FRESH_WORD = 120000n;
/** Other bids may land first and change what this transaction has to store, so the limit has room. */
function gasLimitFor(estimate) {
	const limit = estimate + estimate / 5n + FRESH_WORD;
	return estimate <= OSAKA_CAP && limit > OSAKA_CAP ? OSAKA_CAP : limit;
}
async function costOf({ rpc, config }, call, from) {
	const [estimate, gasPrice] = await Promise.all([rpc.estimateGas(call, from), rpc.gasPrice()]);
	const gasLimit = gasLimitFor(estimate);
	const unsigned = Transaction.from({
		...call,
		type: 2,
		chainId: config.chainId,
		gasLimit,
		maxFeePerGas: gasPrice
	});
	const dataFee = await new Contract(rpc, feeOracleAbi, FEE_ORACLE).tryRead("getL1Fee", [unsigned.unsignedSerialized]);
	return {
		gasLimit,
		fee: gasLimit * gasPrice + (dataFee ?? 0n)
	};
}
// src/actions/transact.ts
const PATIENCE_MS = 9e5;
/**
* `hasLanded` looks for the call's effect. It finds a transaction that the wallet has sped up, which
* lands under a hash that is never reported. There is then no receipt to return.
*/
async function transact(actor, call, what, hasLanded) {
	const { chain, account } = actor;
	const [cost, balance] = await Promise.all([costOf(chain, call, account), chain.rpc.balance(account)]);
	if (balance < call.value + cost.fee) throw new Problem(`Your balance is too low: this takes ${`${call.value > 0n ? `${formatAmount(call.value, ETH)} and ` : ""}about ${formatRoughly(cost.fee, ETH)} for gas`}, and you have ${formatRoughly(balance, ETH)}.`);
	actor.report(`Confirm the ${what} in your wallet.`);
	const hash = await actor.wallet.send(account, call, cost.gasLimit);
	actor.report(`Waiting for the ${what} to be included in a block.`);
	let receipt = null;
	await waitUntil(actor, `The ${what} has not landed yet, but still might. Check your wallet before you try again.`, async () => {
		receipt = await chain.rpc.receipt(hash);
		if (receipt === null) return hasLanded();
		if (receipt.succeeded) return true;
		throw new Problem(`The ${what} failed on the chain, and only its gas was spent. Its transaction is ${hash}.`);
	});
	return receipt;
}
/** Polls until `isDone`. Only a `Problem` ends the wait early: a flaky endpoint says nothing about the outcome. */
async function waitUntil(actor, timeoutMessage, isDone) {
	const start = performance.now();
	for (;;) {
		try {
			if (await isDone()) return;
		} catch (error) {
			if (error instanceof Problem) throw error;
		}
		if (performance.now() - start >= PATIENCE_MS) throw new Problem(timeoutMessage);
		await actor.pause();
	}
}
// src/actions/result.ts
/** Returns false if the gate awaits no result, as when somebody else has been faster. */
async function sendResult(actor, address, job, outputs) {
	const gate = new Contract(actor.chain.rpc, gateAbi, address);
	const hasLanded = async () => {
		const awaits = await gate.tryRead("awaitsResult", [job]);
		if (awaits === null) throw new Problem(`The gate ${address} takes no results: it is no JobConsumer.`);
		return !awaits;
	};
	if (await hasLanded()) return false;
	try {
		await transact(actor, gate.call("deliverResult", [job, outputs]), "result's delivery", hasLanded);
		return true;
	} catch (error) {
		if ((error instanceof Reverted || error instanceof Problem) && await hasLanded()) return false;
		throw error;
	}
}
// src/actions/relay.ts
const TIMEOUT_MS = 3e4;
const INPUT_FIELDS = [
	{
		name: "job",
		type: "bytes32"
	},
	{
		name: "client",
		type: "address"
	},
	{
		name: "number",
		type: "uint32"
	},
	{
		name: "bound",
		type: "uint256"
	},
	{
		name: "commitment",
		type: "bytes"
	},
	{
		name: "envelope",
		type: "bytes"
	}
];
/**
* `what` names the input in messages.
* Returns the receipt of the transaction that the relayer names, if it names one that has landed.
*/
async function relay(actor, relayer, relayed, what, ledger) {
	actor.report(`Sign the sealed ${what} in your wallet. It costs no gas.`);
	const typed = typedData(actor.chain.config.chainId, relayed);
	const signature = await actor.wallet.sign(actor.account, typed);
	const { kind, input } = relayed;
	const payment = relayed.kind === "bid" ? {
		deposit: relayed.deposit,
		permit: relayed.permit
	} : {};
	const body = JSON.stringify({
		kind,
		input,
		signature,
		...payment
	}, (_, value) => typeof value === "bigint" ? toQuantity(value) : value);
	actor.report(`Waiting for the relayer to send your ${what}.`);
	const digest = TypedDataEncoder.hash(typed.domain, typed.types, typed.message);
	ledger?.signed(digest);
	const id = await post(`${relayer}v1/inputs`, body, what);
	let transaction = null;
	await waitUntil(actor, `The relayer has not sent your ${what} yet. ${stillValid(what)}`, async () => {
		const answer = fields((await fetchJson(`${relayer}v1/inputs/${id}`, TIMEOUT_MS).catch(() => null))?.json);
		transaction = answer["transaction"];
		if (await relayed.contract.read("signatureUsed", [digest])) return true;
		if (answer["status"] !== "failed") return false;
		throw new Problem(`The relayer could not send your ${what}: ${reason(answer)}. ${stillValid(what)}`);
	});
	ledger?.landed(digest);
	return isHexString(transaction, 32) ? actor.chain.rpc.receipt(transaction).catch(() => null) : null;
}
function typedData(chainId, relayed) {
	const domain = {
		version: "1",
		chainId,
		verifyingContract: relayed.contract.address
	};
	if (relayed.kind !== "bid") return {
		domain: {
			name: "ampc Board",
			...domain
		},
		types: { Input: INPUT_FIELDS },
		message: { ...relayed.input }
	};
	return {
		domain: {
			name: "ampc AuctionHouse",
			...domain
		},
		types: { Bid: [...INPUT_FIELDS, {
			name: "deposit",
			type: "uint256"
		}] },
		message: {
			...relayed.input,
			deposit: relayed.deposit
		}
	};
}
/** Returns the relayer's id for the request. */
async function post(url, body, what) {
	const { status, json } = await fetchJson(url, TIMEOUT_MS, body).catch(() => {
		throw new Problem(`The relayer did not answer. You can pay the gas yourself instead. ${stillValid(what)}`);
	});
	const answer = fields(json);
	const { id } = answer;
	if (status < 300 && isHexString(id)) return id;
	throw new Problem(`The relayer refused your ${what}: ${reason(answer)}. ${stillValid(what)}`);
}
function stillValid(what) {
	return `Your signed ${what} stays valid, so if you send another, both could land.`;
}
function reason({ error }) {
	return typeof error === "string" ? oneLine(error, 200).replace(/\.$/, "") : "it gave no reason";
}
// src/actions/submit.ts
async function sendInput(actor, input, { gate, relayer }, hasLanded) {
	const { board, rpc } = actor.chain;
	const gated = gate !== ZeroAddress;
	if (gated && relayer) throw new Problem("A gate takes an input only from its client, so it cannot be relayed.");
	const contract = gated ? new Contract(rpc, gateAbi, gate) : board;
	if (relayer) await relay(actor, relayer, {
		kind: "submit",
		contract,
		input
	}, "input");
	else await transact(actor, contract.call("submit", [input]), "input", hasLanded);
}
/** The second phase, which passes no gate. `what` names the input in messages. */
async function sendDelivery(actor, input, relayer, what) {
	const { chain } = actor;
	const hasLanded = () => isDelivered(chain, input.job, input.number);
	if (relayer) await relay(actor, relayer, {
		kind: "deliver",
		contract: chain.board,
		input
	}, what);
	else await transact(actor, chain.board.call("deliver", [input, "0x"]), "delivery", hasLanded);
}
async function isDelivered({ board }, job, number) {
	const { delivered } = await board.read("inputFate", [job, number]);
	return delivered;
}
// src/proof/claims.ts
/** v_S(x), for the subgroup S of this size. */
function vanishing({ scalars }, size, x) {
	return scalars.sub(scalars.pow(x, size), 1n);
}
function quotient({ scalars }, top, bottom) {
	ensure(scalars.create(bottom) !== 0n, "a challenge falls where a denominator is zero");
	return scalars.div(scalars.create(top), scalars.create(bottom));
}
/** The Lagrange weight at β of statement slot j. */
function slotWeight(curve, key, beta, slot) {
	const point = curve.scalars.pow(key.rho, BigInt(slot));
	return quotient(curve, point * vanishing(curve, key.m, beta), key.m * (beta - point));
}
function claimsOf(curve, key, proof, statement) {
	const { alpha, eta, beta, gamma, theta } = proof;
	const vAlpha = vanishing(curve, key.n, alpha);
	const vBeta = vanishing(curve, key.n, beta);
	ensure(vAlpha !== 0n && vBeta !== 0n, "a challenge falls in the circuit's domain");
	const sigma = proof.sigmaA + eta * proof.sigmaB + eta * eta * proof.sigmaC;
	const step = proof.u2Next - proof.u2Here + quotient(curve, theta, key.k);
	const alone = (point) => [{
		point,
		scalar: 1n
	}];
	const rowCheck = {
		at: alpha,
		terms: alone(proof.h0),
		value: quotient(curve, proof.sigmaA * proof.sigmaB - proof.sigmaC, vAlpha)
	};
	const outerSum = {
		at: beta,
		terms: [
			{
				point: proof.w,
				scalar: theta * vanishing(curve, key.m, beta)
			},
			{
				point: statement.rosterSum,
				scalar: theta
			},
			{
				point: proof.u1,
				scalar: 1n
			},
			{
				point: proof.h1,
				scalar: -vBeta
			}
		],
		value: proof.u1Next + quotient(curve, sigma, key.n) - theta * statement.value
	};
	const innerSum = {
		at: gamma,
		terms: [
			{
				point: key.rowcol,
				scalar: step
			},
			{
				point: key.row,
				scalar: -step * beta
			},
			{
				point: key.col,
				scalar: -step * alpha
			},
			{
				point: key.valA,
				scalar: -vAlpha * vBeta
			},
			{
				point: key.valB,
				scalar: -vAlpha * vBeta * eta
			},
			{
				point: key.valC,
				scalar: -vAlpha * vBeta * eta * eta
			},
			{
				point: proof.h2,
				scalar: -vanishing(curve, key.k, gamma)
			}
		],
		value: -step * alpha * beta
	};
	return [
		rowCheck,
		outerSum,
		{
			at: key.omega * beta,
			terms: alone(proof.u1),
			value: proof.u1Next
		},
		innerSum,
		{
			at: gamma,
			terms: alone(proof.u2),
			value: proof.u2Here
		},
		{
			at: key.g * gamma,
			terms: alone(proof.u2),
			value: proof.u2Next
		}
	];
}
/** q − Σ ξ^i (claim i's commitment − its value) / (ζ − its point). If every claim holds, this vanishes at ζ. */
function foldClaims(curve, key, proof, statement) {
	const folded = [{
		point: proof.q,
		scalar: 1n
	}];
	for (const [i, claim] of claimsOf(curve, key, proof, statement).entries()) {
		const weight = quotient(curve, proof.xi ** BigInt(i), proof.zeta - claim.at);
		for (const { point, scalar } of claim.terms) folded.push({
			point,
			scalar: -weight * scalar
		});
		folded.push({
			point: curve.G,
			scalar: weight * claim.value
		});
	}
	return curve.sum(folded);
}
// src/proof/key.ts
function readKey(curve, bytes) {
	const reader = new Reader(curve, bytes, "the index key");
	const sizes = {
		n: reader.word(),
		m: reader.word(),
		k: reader.word()
	};
	const generators = {
		omega: reader.scalar(),
		g: reader.scalar(),
		rho: reader.scalar()
	};
	const counts = {
		publics: reader.word(),
		commitments: reader.word()
	};
	reader.word();
	const positions = {
		row: reader.point(),
		col: reader.point(),
		rowcol: reader.point()
	};
	const values = {
		valA: reader.point(),
		valB: reader.point(),
		valC: reader.point()
	};
	reader.end();
	const isDomain = (size) => size > 0n && (size & size - 1n) === 0n && (curve.r - 1n) % size === 0n;
	ensure(Object.values(sizes).every(isDomain), "the index key has a size that is no domain's");
	ensure(counts.publics + counts.commitments + 2n <= sizes.m, "the index key has no room for its statement");
	ensure(sizes.m <= sizes.n, "the index key's statement is larger than its circuit");
	return {
		...sizes,
		...generators,
		...counts,
		...positions,
		...values
	};
}
// src/proof/messages.ts
/** `start` is the hash of the statement, with which the transcript begins. */
function readProof(curve, start, bytes) {
	const reader = new Reader(curve, bytes, "the proof");
	let transcript = start;
	const draw = () => {
		transcript = hash(transcript, reader.message());
		return BigInt(transcript) % curve.r;
	};
	const proof = {
		w: reader.finitePoint(),
		h0: reader.finitePoint(),
		blinder: reader.finitePoint(),
		alpha: draw(),
		sigmaA: reader.scalar(),
		sigmaB: reader.scalar(),
		sigmaC: reader.scalar(),
		eta: draw(),
		u1: reader.finitePoint(),
		h1: reader.finitePoint(),
		beta: draw(),
		u2: reader.finitePoint(),
		h2: reader.finitePoint(),
		theta: reader.scalar(),
		v: reader.scalar(),
		pi: reader.scalar(),
		u1Next: reader.scalar(),
		gamma: draw(),
		u2Here: reader.scalar(),
		u2Next: reader.scalar(),
		xi: draw(),
		q: reader.finitePoint(),
		zeta: draw(),
		opening: reader.finitePoint()
	};
	reader.end();
	return proof;
}
// src/proof/verify.ts
/** Throws `Invalid`, which names the check that failed, unless the proof holds. */
function verify(curve, statement, bytes) {
	const key = readKey(curve, statement.key);
	ensure(BigInt(statement.publics.length) === key.publics, "the key is for another number of public values");
	ensure(statement.publics.every((value) => 0n <= value && value < curve.r), "a public value is too large");
	const reader = new Reader(curve, statement.commitments, "the statement");
	const commitments = reader.points(Number(key.commitments));
	reader.end();
	const proof = readProof(curve, transcriptStart(statement), bytes);
	checkPedersen(curve, key, proof, commitments);
	ensure(pairsToOne(curve, foldClaims(curve, key, proof, statementAtBeta(curve, key, proof, statement)).subtract(proof.opening.multiplyUnsafe(proof.zeta)), proof.opening, statement.tauG2), "the proof's claims do not hold");
}
function transcriptStart({ context, tauG2, key, publics, commitments, rosterSum }) {
	return hash(context, hash(tauG2), hash(key), ...publics.map(word), commitments, rosterSum);
}
/** Σ ℓ_j(β) C_j = vG + πH, over the statement's commitments and then the blinder. */
function checkPedersen(curve, key, proof, commitments) {
	const firstSlot = 1 + Number(key.publics);
	const weighted = [...commitments, proof.blinder].map((point, i) => ({
		point,
		scalar: slotWeight(curve, key, proof.beta, firstSlot + i)
	}));
	const opened = curve.sum([{
		point: curve.G,
		scalar: proof.v
	}, {
		point: curve.H,
		scalar: proof.pi
	}]);
	ensure(curve.sum(weighted).equals(opened), "the proof is not about these commitments");
}
/** Slot 0 holds one, and the public values follow. `v` stands for the committed slots. */
function statementAtBeta(curve, key, proof, statement) {
	let value = proof.v;
	for (const [slot, held] of [1n, ...statement.publics].entries()) value += slotWeight(curve, key, proof.beta, slot) * held;
	const reader = new Reader(curve, statement.rosterSum, "the roster's sum");
	const rosterSum = reader.point();
	reader.end();
	return {
		value,
		rosterSum
	};
}
// src/audit/evidence.ts
function checkInput(format, binding, { commitment, envelope, proof }) {
	const { curve } = format;
	const reader = new Reader(curve, proof, "its proof");
	const c = reader.scalar();
	const power = (k) => curve.scalars.pow(c, BigInt(k + 1));
	const combined = curve.sum(readCommitment(format, commitment).map((point, k) => ({
		point,
		scalar: power(k)
	})));
	const R = format.bases.announcement(reader, combined);
	const keyPart = envelope === "0x" ? "0x" : announce(curve, curve.G, reader.scalar(), readEnvelope(format, envelope).E, c);
	reader.end();
	const claim = [
		binding.job,
		word(binding.client),
		word(binding.number),
		word(binding.bound)
	];
	ensure(c === curve.challenge(tag("ampc/input"), ...claim, hash(commitment), hash(envelope), curve.encode(R), keyPart), "its proof does not hold");
}
/** The complaint must reveal the node's true shared key, and the share under it must be bad. */
function checkComplaint(format, input, complaint) {
	const { curve, job, bases } = format;
	const { width } = bases;
	const { node, group, sharedKey } = complaint;
	const { coefficients, E, shares } = readEnvelope(format, input.envelope);
	const key = format.committee.entries[node]?.encryptionKey;
	const padded = shares[node]?.slice(group * width, (group + 1) * width);
	ensure(key !== void 0 && padded?.length === width, "it is about no share");
	const reader = new Reader(curve, complaint.proof, "its proof");
	const c = reader.scalar();
	const s = reader.scalar();
	reader.end();
	const keyPart = announce(curve, curve.G, s, onePoint(curve, key, "the node's key"), c);
	const sharedPart = announce(curve, E, s, onePoint(curve, sharedKey, "its shared key"), c);
	const about = [
		job,
		word(complaint.number),
		word(node),
		key,
		curve.encode(E),
		sharedKey
	];
	ensure(c === curve.challenge(tag("ampc/complaint"), ...about, keyPart, sharedPart), "its shared key is not proved");
	const pad = (j) => BigInt(hash(job, curve.encode(E), sharedKey, word(node), word(group * width + j)));
	const share = padded.map((each, j) => each ^ pad(j));
	if (share.some((each) => each >= curve.r)) return;
	const sharing = [readCommitment(format, input.commitment), ...coefficients].flatMap((points) => points[group] ?? []);
	const promised = curve.sum(sharing.map((point, k) => ({
		point,
		scalar: BigInt(node + 1) ** BigInt(k)
	})));
	ensure(!bases.pointOf(share).equals(promised), "the share is good");
}
/** The opening must be true, and some value above its bound. `bounds` are those of the whole input. */
function checkOpening(format, commitment, { group, words }, bounds) {
	const { curve, bases } = format;
	const point = readCommitment(format, commitment)[group];
	const wellFormed = words.length === bases.width && words.every((each) => each < curve.r);
	ensure(point && wellFormed && bases.pointOf(words).equals(point), "an opening is false");
	const values = words.slice(0, -1);
	const isAbove = (value, j) => value > (bounds[group * values.length + j] ?? 0n);
	ensure(values.some(isAbove), "it rejects a value that is within bounds");
}
/** s · base − c · point: the prover's first message, if its response s is right. */
function announce(curve, base, s, point, c) {
	return curve.encode(base.multiplyUnsafe(s).subtract(point.multiplyUnsafe(c)));
}
function onePoint(curve, bytes, what) {
	const reader = new Reader(curve, bytes, what);
	const point = reader.point();
	reader.end();
	return point;
}
function readCommitment({ curve, groups }, bytes) {
	const reader = new Reader(curve, bytes, "its commitment");
	const points = reader.points(groups);
	reader.end();
	return points;
}
function readEnvelope({ curve, groups, committee, bases }, bytes) {
	const reader = new Reader(curve, bytes, "its envelope");
	const coefficients = Array.from({ length: committee.threshold }, () => reader.points(groups));
	const E = reader.finitePoint();
	const shares = committee.entries.map(() => Array.from({ length: groups * bases.width }, () => reader.word()));
	reader.end();
	return {
		coefficients,
		E,
		shares
	};
}
// src/audit/round.ts
const FLAGS_PER_WORD = 128;
const SIGNATURE_BYTES = 65;
function infinities(curve, count) {
	return zeroPadValue("0x", count * curve.pointBytes);
}
function statementOf(curve, setting, before, result) {
	const { chainId, board, tauG2, job, terms, program } = setting;
	const { schema } = program;
	const procedure = result.last ? program.finalize : program.process;
	ensure(result.outputs.length === procedure.outputs, "it has the wrong number of outputs");
	const stateBytes = procedure.writesState ? dataLength(before.state) : 0;
	ensure(dataLength(result.newState) === stateBytes, "its state has the wrong size");
	const bounds = schema.boundPerInput ? before.slots.map((slot) => slot?.bound ?? 0n) : [];
	const middle = result.last ? [BigInt(before.liveInputs)] : [
		BigInt(result.round * schema.batch),
		...presenceFlags(before.slots),
		...bounds
	];
	const isPed = schema.scheme === 0;
	const inputs = isPed ? before.slots.map((slot) => slot?.commitment ?? infinities(curve, schema.bounds.length)) : [];
	const roster = before.slots.flatMap((slot) => slot && !isPed ? [curve.decode(slot.commitment)] : []);
	return {
		tauG2,
		context: hash(tag("ampc/round"), word(chainId), word(board), job, word(result.round)),
		key: procedure.key,
		publics: [
			...terms.publics,
			...middle,
			...result.outputs
		],
		commitments: concat([
			before.state,
			result.newState,
			...inputs
		]),
		rosterSum: curve.encode(roster.reduce((sum, point) => sum.add(point), curve.sum([])))
	};
}
function presenceFlags(slots) {
	const words = [];
	for (let first = 0; first < slots.length; first += FLAGS_PER_WORD) {
		let flags = 0n;
		for (const [i, slot] of slots.slice(first, first + FLAGS_PER_WORD).entries()) if (slot) flags |= 1n << BigInt(i);
		words.push(flags);
	}
	return words;
}
function settlementDigest(job, result, rejected) {
	const parts = [
		hash(...result.outputs.map(word)),
		hash(result.newState),
		hash(...rejected.map(word))
	];
	return hash(tag("ampc/settlement"), job, word(result.round), ...parts);
}
function checkSignatures(job, { entries, threshold }, settled) {
	const rejected = settled.openings.map((opening) => opening.number);
	const digest = getBytes(settlementDigest(job, settled, rejected));
	const signers = entries.filter((_, node) => settled.signers >>> node & 1);
	ensure(signers.length >= entries.length - threshold, "too few nodes signed it");
	ensure(dataLength(settled.signatures) === signers.length * SIGNATURE_BYTES, "its signatures have the wrong length");
	for (const [i, { account }] of signers.entries()) ensure(signerOf(digest, dataSlice(settled.signatures, i * SIGNATURE_BYTES, (i + 1) * SIGNATURE_BYTES)) === account, "a node's signature does not hold");
}
function signerOf(digest, signature) {
	try {
		return verifyMessage(digest, signature);
	} catch {
		return null;
	}
}
// src/audit/replay.ts
var Replay = class {
	curve;
	dossier;
	phase = Phase.Unknown;
	rounds = 0;
	delivered = 0;
	rejected = 0;
	chosen;
	state;
	inputs = /* @__PURE__ */ new Map();
	formats = /* @__PURE__ */ new Map();
	constructor(curve, dossier) {
		this.curve = curve;
		this.dossier = dossier;
		const { program, terms } = dossier;
		this.chosen = terms.programs.length === 1;
		this.state = infinities(curve, program.schema.stateSize);
	}
	get fates() {
		return [...this.inputs.values()].map(({ fate }) => fate).sort((a, b) => a.number - b.number);
	}
	/** Throws `Invalid` if the board should not have emitted this log. */
	apply(event) {
		const { terms, status } = this.dossier;
		ensure(this.phase === (event.name === "JobOpened" ? Phase.Unknown : Phase.Running), "it comes out of order");
		switch (event.name) {
			case "JobOpened":
				this.phase = Phase.Running;
				return;
			case "ProgramChosen":
				ensure(!this.chosen && event.chooser === terms.chooser, "the terms do not allow it");
				ensure(event.program === status.program && terms.programs.includes(event.program), "it is not on the list");
				this.chosen = true;
				return;
			case "InputSubmitted": return this.submit(event);
			case "EnvelopeDelivered": return this.deliver(event);
			case "ComplaintUpheld": return this.complain(event);
			case "RoundSettled": return this.settle(event);
			case "JobExpired": {
				const tooFew = this.isSealed(event.time) && this.liveInputs < terms.minInputs;
				ensure(event.time > terms.deadline || tooFew, "the job could still have finished");
				this.phase = Phase.Expired;
			}
		}
	}
	/** That of the input with this number. */
	format(number) {
		const { job, committee, program, slots } = this.dossier;
		const { batch, bounds } = program.schema;
		const place = number % batch;
		const slot = slots[place];
		const known = this.formats.get(place);
		if (known) return known;
		const { curve } = this;
		const format = {
			curve,
			job,
			committee,
			groups: slot ? 1 : bounds.length,
			bases: basesOf(curve, slot, bounds.length)
		};
		this.formats.set(place, format);
		return format;
	}
	get liveInputs() {
		return this.delivered - this.rejected;
	}
	isClosed(now) {
		const { closesAt, maxInputs } = this.dossier.terms;
		return now >= closesAt || this.inputs.size >= maxInputs;
	}
	isSealed(now) {
		return this.isClosed(now) && (now >= this.dossier.terms.deliverBy || this.delivered === this.inputs.size);
	}
	submit(event) {
		const { job, terms, program } = this.dossier;
		const { number, client, bound, time, commitment, envelope } = event;
		const rostered = terms.roster.length > 0;
		const onePhase = terms.deliverBy === 0n;
		ensure(!this.isClosed(time), "it comes after closing");
		ensure(!this.inputs.has(number), "its number is taken");
		ensure(rostered ? terms.roster[number] === client : number === this.inputs.size, "it is not in its place");
		ensure(bound <= (program.schema.boundPerInput ? program.schema.bounds[0] ?? 0n : 0n), "its bound is too high");
		ensure(envelope !== "0x" === onePhase, "its envelope comes at the wrong time");
		checkInput(this.format(number), {
			job,
			client,
			number: rostered ? number : 0,
			bound
		}, event);
		const fate = {
			number,
			client,
			submittedAt: time,
			deliveredAt: onePhase ? time : null,
			rejection: null,
			countedIn: null
		};
		this.inputs.set(number, {
			fate,
			bound,
			commitment,
			envelope
		});
		if (onePhase) this.delivered++;
	}
	deliver({ number, time, envelope, proof }) {
		const input = this.inputs.get(number);
		ensure(input?.fate.deliveredAt === null && envelope !== "0x", "no input was waiting for it");
		ensure(this.isClosed(time) && !this.isSealed(time), "it comes at the wrong time");
		const binding = {
			job: this.dossier.job,
			client: input.fate.client,
			number,
			bound: input.bound
		};
		checkInput(this.format(number), binding, {
			commitment: input.commitment,
			envelope,
			proof
		});
		input.envelope = envelope;
		input.fate.deliveredAt = time;
		this.delivered++;
	}
	complain(event) {
		const input = this.reject(event.number, {
			kind: "complaint",
			node: event.node
		});
		ensure(!this.windowEnded(input, event.time), "it comes after the input's window");
		checkComplaint(this.format(event.number), input, event);
	}
	reject(number, rejection) {
		const input = this.inputs.get(number);
		ensure(input && isLive(input) && input.fate.countedIn === null, "it rejects an input that is not live");
		input.fate.rejection = rejection;
		this.rejected++;
		return input;
	}
	windowEnded({ fate }, now) {
		return fate.deliveredAt === null || now > fate.deliveredAt + BigInt(this.dossier.terms.window);
	}
	settle(event) {
		const batch = this.dueBatch(event);
		for (const opening of event.openings) this.open(opening, batch);
		const slots = batch.map((input) => input && isLive(input) ? input : null);
		const before = {
			state: this.state,
			slots,
			liveInputs: this.liveInputs
		};
		verify(this.curve, statementOf(this.curve, this.dossier, before, event), event.proof);
		checkSignatures(this.dossier.job, this.dossier.committee, event);
		for (const slot of slots) if (slot) slot.fate.countedIn = event.round;
		if (event.newState !== "0x") this.state = event.newState;
		if (event.last) this.phase = Phase.Finished;
		this.rounds++;
	}
	/** The round's inputs by slot, if it was due. The last round has none. */
	dueBatch({ round, last, time }) {
		const { terms, program } = this.dossier;
		const first = round * program.schema.batch;
		ensure(this.chosen && round === this.rounds && time <= terms.deadline, "it comes out of turn");
		ensure(last === first >= (terms.roster.length || this.inputs.size), "it runs the wrong procedure");
		if (last) {
			ensure(this.isSealed(time) && this.liveInputs >= terms.minInputs, "it was not due");
			return [];
		}
		const batch = Array.from({ length: program.schema.batch }, (_, slot) => this.inputs.get(first + slot));
		const full = batch.every((input) => input && input.fate.deliveredAt !== null);
		const waited = batch.every((input) => !input || this.windowEnded(input, time));
		ensure((full || this.isSealed(time)) && waited, "it was not due");
		return batch;
	}
	open(opening, batch) {
		const { schema } = this.dossier.program;
		const input = this.reject(opening.number, { kind: "out-of-bounds" });
		ensure(batch.includes(input), "it rejects an input of another round");
		const bounds = schema.boundPerInput ? [input.bound, ...schema.bounds.slice(1)] : schema.bounds;
		checkOpening(this.format(opening.number), input.commitment, opening, bounds);
	}
};
function isLive({ fate }) {
	return fate.deliveredAt !== null && fate.rejection === null;
}
// src/audit/vouch.ts
function matchesStorage(dossier) {
	return dossier.events.length === dossier.status.events && inputsMatch(dossier) && roundsMatch(dossier);
}
function inputsMatch({ events, digests }) {
	const arrivals = /* @__PURE__ */ new Map();
	for (const event of events) if ("envelope" in event && event.envelope !== "0x") arrivals.set(event.number, event);
	const inputs = events.filter((event) => event.name === "InputSubmitted");
	const stored = digests.filter((digest) => digest !== ZeroHash);
	return inputs.length === stored.length && inputs.every((input) => recordDigest(input, arrivals.get(input.number)) === digests[input.number]);
}
function recordDigest(input, { time, envelope } = {
	time: 0n,
	envelope: "0x"
}) {
	return hash(word(input.client), word(input.bound), word(time), hash(input.commitment), hash(envelope));
}
function roundsMatch({ events, status, roundsDigest }) {
	const rounds = events.filter((event) => event.name === "RoundSettled");
	let running = ZeroHash;
	for (const { outputs, proof } of rounds) running = hash(running, hash(...outputs.map(word)), hash(proof));
	const state = rounds.findLast((round) => round.newState !== "0x")?.newState;
	const outputs = rounds.at(-1)?.outputs ?? [];
	return rounds.length === status.rounds && (roundsDigest === null || running === roundsDigest) && (state === void 0 || hash(state) === status.stateDigest) && (status.phase !== Phase.Finished || hash(...outputs.map(word)) === status.outputsDigest);
}
// src/audit/audit.ts
const ALTERED = "The history from the chain's provider is not what the chain has stored. Try again, or use another.";
/** `onProgress` is told how many of the job's logs have been checked. */
function audit(dossier, onProgress = () => {}) {
	const { events, status, block } = dossier;
	const incomplete = (reason) => ({
		verdict: "incomplete",
		reason
	});
	const { scheme, batch } = dossier.program.schema;
	if (dossier.slots.length !== (scheme === 0 ? 0 : batch)) return incomplete("There is no descriptor of the program, so use `ampc audit`.");
	if (dossier.terms.predecessor !== ZeroHash) return incomplete("This job continues another, so use `ampc audit`.");
	if (!matchesStorage(dossier)) return incomplete(ALTERED);
	const replay = new Replay(curveNamed(dossier.curve), dossier);
	for (const [i, event] of events.entries()) {
		try {
			replay.apply(event);
		} catch (error) {
			if (!(error instanceof Invalid)) throw error;
			return {
				verdict: "fail",
				reason: `${nameOf(event)} is wrong: ${error.message}.`
			};
		}
		onProgress(i + 1);
	}
	const { phase, fates, delivered, rejected, rounds } = replay;
	const sameInputs = fates.length === status.inputs && delivered === status.delivered && rejected === status.rejected;
	if (phase !== status.phase || !sameInputs) return incomplete(ALTERED);
	return {
		verdict: "pass",
		block,
		phase,
		fates,
		proofs: rounds,
		outputs: events.filter((event) => event.name === "RoundSettled").find((round) => round.last)?.outputs ?? []
	};
}
function nameOf(event) {
	switch (event.name) {
		case "JobOpened": return "The opening";
		case "ProgramChosen": return "The choice of program";
		case "InputSubmitted": return `Input #${event.number}`;
		case "EnvelopeDelivered": return `The delivery of input #${event.number}`;
		case "ComplaintUpheld": return `The complaint against input #${event.number}`;
		case "RoundSettled": return event.last ? "The result" : `The count of batch ${event.round + 1}`;
		case "JobExpired": return "The expiry";
	}
}
// src/audit/dossier.ts
const DIGESTS_PER_CALL = 512;
async function gatherDossier(chain, job, snapshot) {
	const { block, status, events, roundsDigest } = snapshot;
	if (snapshot.coverage.kind !== "whole") throw new Problem("An audit needs the whole history, and some is missing.");
	const { terms, programId, program, committee } = await fetchJob(chain, job, status);
	const span = terms.roster.length || Math.min(status.inputs, events.length);
	const digests = [];
	for (let first = 0; first < span; first += DIGESTS_PER_CALL) {
		const count = Math.min(DIGESTS_PER_CALL, span - first);
		digests.push(...(await chain.board.read("inputDigests", [
			job,
			first,
			count
		])).slice(0, count));
	}
	const { chainId, board } = chain.config;
	const venue = {
		chainId,
		board,
		curve: chain.curve.name,
		tauG2: chain.tauG2
	};
	const slots = descriptorOf(chain.config, terms, programId)?.slots ?? [];
	return {
		...venue,
		job,
		terms,
		program,
		committee,
		slots,
		events,
		block,
		status,
		digests,
		roundsDigest
	};
}
// src/chain/acceptance.ts
async function readSigners({ board, can }, job) {
	if (!can.acceptance) return null;
	const { signers } = await board.read("service", [job]);
	return signers;
}
function isAccepted(signers) {
	return signers === null ? null : signers !== 0;
}
// src/chain/code.ts
const KNOWN = {
	AuctionHouse: [{
		"hash": "0xa4db0468c89b34130a36e1e1c9575c2ed1d77a9566be5c6ff5b621713d5a4e61",
		"immutables": [[
			2735,
			4166,
			5406,
			5883,
			7322,
			9788,
			10607,
			12724,
			13310,
			14243,
			14720
		]]
	}, {
		"hash": "0xf9fe011a3189c1fa99216173c546ccfcef8cf36beac365d2cf721047b19c185d",
		"immutables": [[
			2942,
			3447,
			5071,
			8850,
			10477,
			11982,
			12835
		]]
	}],
	Board: [{
		"hash": "0x9f880169a4641ae020a8aeeb588b41bdec1c2a96c29a5e2a91d59f168d75ff39",
		"immutables": [
			[68, 4206],
			[
				1511,
				5133,
				5384,
				15537,
				16197,
				16441,
				17208
			],
			[
				2542,
				4017,
				6523
			],
			[2624],
			[3578, 12817]
		]
	}, {
		"hash": "0x1d533789a8f1d2ebbd9edcce641de6afc1a924ac89bfbb0657c7e760ef71242a",
		"immutables": [
			[
				1490,
				2909,
				3569,
				6643,
				12034,
				12279,
				15550,
				17146,
				21545,
				22061,
				22341,
				22959
			],
			[
				2677,
				7708,
				9430,
				9635
			],
			[2759]
		]
	}],
	BoardAnnex: [{
		"hash": "0x5805d9fd4e49cd8679df0efb4c09bb692af238744a01287bedd7b39674623860",
		"immutables": [
			[
				561,
				1731,
				6405,
				9640,
				11120
			],
			[
				6605,
				9841,
				11348
			],
			[12242]
		]
	}],
	InputCheckerBls12381: [{
		"hash": "0x00cbd7bbdc09c6eada487eee1b0feac69fa0e4203652c0c1117fac96f6e16539",
		"immutables": [[10135]]
	}, {
		"hash": "0xddf6bcf5152ff33adb863d5c5db667a3d65e3e11b454322e61bd7a907ad730f0",
		"immutables": []
	}],
	InputCheckerBn254: [{
		"hash": "0x6290028fd3d5d4dc29a7de39d6a93f0baf93a383581264efc17f028dc00127b8",
		"immutables": [[9992]]
	}, {
		"hash": "0xa8f51d39519cec926f8c741c8574c7aab170399975af532de123f3301e048c89",
		"immutables": []
	}],
	VerifierBls12381: [{
		"hash": "0xe162e8a7aa8c703d32226963cdc947448d6a8985d94d609154ca02001e2d4532",
		"immutables": [
			[8847],
			[8885],
			[8923],
			[8961],
			[8999],
			[9037],
			[9075],
			[9113]
		]
	}, {
		"hash": "0xe162e8a7aa8c703d32226963cdc947448d6a8985d94d609154ca02001e2d4532",
		"immutables": [
			[8847],
			[8885],
			[8923],
			[8961],
			[8999],
			[9037],
			[9075],
			[9113]
		]
	}],
	VerifierBn254: [{
		"hash": "0x5785ff2550e7e832487e51d56cef1e368948d5c3943ae6ce3f8fc80376ab5df5",
		"immutables": [
			[8731],
			[8769],
			[8807],
			[8845]
		]
	}, {
		"hash": "0x5785ff2550e7e832487e51d56cef1e368948d5c3943ae6ce3f8fc80376ab5df5",
		"immutables": [
			[8731],
			[8769],
			[8807],
			[8845]
		]
	}]
};
/** The contracts whose code is not known, by name. */
async function foreignContracts({ board, house, rpc, curve }) {
	const suffix = curve.name === "bn254" ? "Bn254" : "Bls12381";
	const addresses = {
		Board: board.address,
		BoardAnnex: await board.tryRead("annex"),
		[`Verifier${suffix}`]: await board.read("verifier"),
		[`InputChecker${suffix}`]: await board.read("inputChecker"),
		AuctionHouse: house?.address
	};
	const foreign = [];
	for (const [name, address] of Object.entries(addresses)) {
		if (!address) continue;
		const code = await rpc.code(address);
		if (!KNOWN[name]?.some((fingerprint) => hasFingerprint(code, fingerprint))) foreign.push(name);
	}
	return foreign;
}
/** An immutable must have one value in all its places, or its getter would not tell what the code uses. */
function hasFingerprint(code, { hash, immutables }) {
	const bytes = getBytes(code);
	for (const places of immutables) {
		if (new Set(places.map((place) => hexlify(bytes.subarray(place, place + 32)))).size !== 1) return false;
		for (const place of places) bytes.fill(0, place, place + 32);
	}
	return keccak256(bytes) === hash;
}
// src/chain/networks.ts
const NAMES = {
	1: "Ethereum",
	10: "OP Mainnet",
	8453: "Base",
	31337: "Local devnet",
	42161: "Arbitrum One",
	84532: "Base Sepolia testnet",
	421614: "Arbitrum Sepolia testnet",
	560048: "Hoodi testnet",
	0xaa36a7: "Sepolia testnet",
	0xaa37dc: "OP Sepolia testnet"
};
function networkName(chainId) {
	return NAMES[chainId] ?? `Chain ${chainId}`;
}
/** The chains on which the contracts allow a test setup and short times. */
function isLocal(chainId) {
	return chainId === 31337 || chainId === 1337;
}
/** The time to leave for each request that polls: an Ethereum block, also on chains with faster ones. */
function paceMs(chainId) {
	return isLocal(chainId) ? 1e3 : 12e3;
}
// src/job/facts.ts
/** The facts that follow from the terms and the committee alone. */
function termFacts(chain, terms, committee, now) {
	return {
		localChain: isLocal(chain.config.chainId),
		now,
		window: BigInt(terms.window),
		closesAt: terms.closesAt,
		deliverBy: terms.deliverBy,
		deadline: terms.deadline,
		nodes: committee.entries.length,
		threshold: committee.threshold,
		hasSuccessors: terms.successors.length > 0,
		insecureSetup: chain.insecureSetup
	};
}
// src/job/findings.ts
const MESSAGES = {
	"short-delivery": "The job leaves less than an hour to deliver an input.",
	"far-deadline": "The job could keep a deposit locked for more than 180 days.",
	"low-threshold": "Fewer of the job's nodes could read your input than a committee of its size should need.",
	"stuck-lot": "The job's lot cannot be handed over.",
	unaccepted: "The nodes have not agreed to run this job. If they never do, it has no result.",
	"insecure-setup": "The setup's secret is public, so proofs can be forged. Use it for tests only.",
	"short-window": "The nodes have less than 20 minutes to reject a bad input, so one could stop the job.",
	continuable: "The job's secret state may be fed into a later job, whose outputs could reveal inputs.",
	"unconfirmed-committee": "On these older contracts, nothing shows that the nodes agreed to run this job.",
	"unguarded-house": "On this older auction house, one wallet can take every place.",
	"seller-takes-forfeits": "The seller gets the deposits of inputs that are not delivered.",
	"irrevocable-signatures": "An input that you sign for the relayer cannot be revoked."
};
function findingOf(code) {
	return {
		code,
		message: MESSAGES[code]
	};
}
/** Where the terms are not what the client expects. `descriptors` are those of the terms' programs. */
function findMismatches(terms, descriptors, gate) {
	const findings = [];
	if (terms.gate !== gate) {
		const message = terms.gate === ZeroAddress ? `The job has no gate, so it is not one of ${gate}. Check its id.` : `The job's inputs go through ${terms.gate}. Use an application that names that gate.`;
		findings.push({
			code: "other-gate",
			message
		});
	}
	if (new Set(descriptors.map(layoutOf)).size > 1) findings.push({
		code: "mixed-inputs",
		message: "The job's programs read an input in different ways."
	});
	return findings;
}
function layoutOf(descriptor) {
	return JSON.stringify(descriptor?.inputs, (_, value) => typeof value === "bigint" ? String(value) : value);
}
// src/job/progress.ts
function stageOf(terms, status, now) {
	if (status.phase === Phase.Finished) return "finished";
	if (status.phase === Phase.Expired) return "expired";
	if (now > terms.deadline) return "lapsed";
	if (now < terms.closesAt && status.inputs < terms.maxInputs) return "open";
	if (now < terms.deliverBy && status.delivered < status.inputs) return "delivering";
	return status.delivered - status.rejected < terms.minInputs ? "lapsed" : "computing";
}
function isOver(stage) {
	return stage === "finished" || stage === "lapsed" || stage === "expired";
}
/** The job's inputs, in rising order of number. */
function inputsOf(terms, events) {
	const delivered = /* @__PURE__ */ new Set();
	const rejected = /* @__PURE__ */ new Set();
	for (const event of events) {
		if (event.name === "EnvelopeDelivered") delivered.add(event.number);
		if (event.name === "ComplaintUpheld") rejected.add(event.number);
		if (event.name === "RoundSettled") for (const opening of event.openings) rejected.add(opening.number);
	}
	return events.filter((event) => event.name === "InputSubmitted").map(({ number, client, bound, commitment }) => ({
		number,
		client,
		bound,
		commitment,
		delivered: terms.deliverBy === 0n || delivered.has(number),
		rejected: rejected.has(number)
	})).sort((a, b) => a.number - b.number);
}
// src/job/review.ts
/** The least time for delivery, off local chains. */
const LEAST_DELIVERY = 3600n;
/** The longest that a deposit may be locked. */
const LONGEST_LOCK = 180n * 86400n;
/** Ethereum takes 13 to 19 minutes to finalize a block, and a node complains only after that. */
const LEAST_WINDOW = 1200n;
function reviewTerms(facts) {
	const { house, localChain } = facts;
	const twoPhase = facts.deliverBy !== 0n;
	const unguarded = house !== null && !house.guarded;
	const refusals = [];
	const warnings = [];
	if (twoPhase && !localChain && facts.deliverBy - facts.closesAt < LEAST_DELIVERY) refusals.push("short-delivery");
	if (house && facts.deadline - facts.now > LONGEST_LOCK) refusals.push("far-deadline");
	if (facts.threshold < Math.floor((facts.nodes - 1) / 3)) refusals.push("low-threshold");
	if (house?.lotStuck) refusals.push("stuck-lot");
	if (facts.accepted === false) refusals.push("unaccepted");
	if (facts.insecureSetup) warnings.push("insecure-setup");
	if (!localChain && facts.window < LEAST_WINDOW) warnings.push("short-window");
	if (facts.hasSuccessors) warnings.push("continuable");
	if (facts.accepted === null) warnings.push("unconfirmed-committee");
	if (unguarded) warnings.push("unguarded-house");
	if (unguarded && twoPhase) warnings.push("seller-takes-forfeits");
	if (unguarded && house.inToken) warnings.push("irrevocable-signatures");
	return {
		refusals,
		warnings
	};
}
// src/crypto/seal.ts
/** `commitOnly` under any scheme. */
function commitWords(bases, binding, openings) {
	const posted = {
		commitment: concat(openings.map((words) => bases.commit(words))),
		envelope: "0x"
	};
	return {
		...posted,
		proof: prove(bases, binding, posted, openings, null, () => bases.curve.randomScalar())
	};
}
/** `sealOpenings` under any scheme. */
function sealWords(bases, binding, recipients, openings, coin = () => bases.curve.randomScalar()) {
	if (recipients.threshold < 1) throw new RangeError("the threshold must be at least 1");
	const { curve } = bases;
	const keys = recipients.nodeKeys.map((key) => curve.decodeKey(key));
	const polynomials = openings.map((opening) => [opening]);
	const coefficientCommitments = [];
	for (let k = 1; k <= recipients.threshold; k++) for (const polynomial of polynomials) {
		const coefficient = Array.from({ length: bases.width }, () => coin());
		polynomial.push(coefficient);
		coefficientCommitments.push(bases.commit(coefficient));
	}
	const e = coin();
	const commitment = concat(openings.map((words) => bases.commit(words)));
	const envelope = concat([...coefficientCommitments, encryptShares(curve, binding.job, keys, polynomials, e)]);
	return {
		commitment,
		envelope,
		proof: prove(bases, binding, {
			commitment,
			envelope
		}, openings, e, coin)
	};
}
/** `E`, then each node's padded shares. */
function encryptShares(curve, job, keys, polynomials, e) {
	const E = curve.encode(curve.G.multiply(e));
	const words = keys.flatMap((key, i) => {
		const sharedKey = curve.encode(key.multiply(e));
		return polynomials.flatMap((polynomial) => evaluate(polynomial, BigInt(i + 1), curve.r)).map((share, j) => word(share ^ BigInt(hash(job, E, sharedKey, word(i), word(j)))));
	});
	return concat([E, ...words]);
}
/** The proof of knowledge of the openings, and of `e` if there is an envelope. */
function prove(bases, binding, posted, openings, e, coin) {
	const { curve } = bases;
	const nonces = Array.from({ length: bases.width }, () => coin());
	const keyNonce = coin();
	const announcement = bases.commit(nonces);
	const c = curve.challenge(tag("ampc/input"), binding.job, word(binding.client), word(binding.number), word(binding.bound), hash(posted.commitment), hash(posted.envelope), announcement, e === null ? "0x" : curve.encode(curve.G.multiply(keyNonce)));
	const response = evaluate([nonces, ...openings], c, curve.r);
	const keyPart = e === null ? "0x" : word((keyNonce + c * e) % curve.r);
	return concat([
		word(c),
		bases.respond(announcement, response),
		keyPart
	]);
}
function evaluate(coefficients, x, r) {
	return coefficients.reduceRight((sum, next) => next.map((own, i) => ((sum[i] ?? 0n) * x + own) % r));
}
// src/program/numbers.ts
const COMMITTED_BITS = 192;
/** A field's numbers, from the text of each. A mask or a seed is drawn. No message repeats what was typed. */
function readNumbers(field, parts) {
	const { name, count, max, offset, decimals } = field;
	if (isDrawn(field)) return Array.from({ length: count }, () => toBigInt(randomBytes(32)) & max);
	if (parts.length !== count) throw new Problem(`"${name}" takes ${plural(count, "number")}, and has ${parts.length}.`);
	return parts.map((part) => {
		const scaled = parseScaled(part, decimals);
		if (scaled !== null && -offset <= scaled && scaled <= max - offset) return scaled + offset;
		throw new Problem(`"${name}" takes ${rangeOf(field, "numbers")}, without thousands separators.`);
	});
}
/** What a field takes, as in "whole numbers from 0 to 9". */
function rangeOf({ max, offset, decimals }, noun) {
	const range = `${noun} from ${formatScaled(-offset, decimals)} to ${formatScaled(max - offset, decimals)}`;
	return decimals === 0 ? `whole ${range}` : `${range} with at most ${plural(decimals, "decimal place")}`;
}
/** The number × 10^decimals. Null if the text is no number, or has more places: "1.000" may mean a thousand. */
function parseScaled(text, decimals) {
	const match = /^([-−+]?)(?=\.?\d)(\d{0,80})(?:\.(\d+))?$/.exec(text);
	if (!match) return null;
	const [, sign = "", whole = "", fraction = ""] = match;
	if (fraction.length > decimals) return null;
	const size = BigInt(whole + fraction.padEnd(decimals, "0"));
	return sign === "" || sign === "+" ? size : -size;
}
/** `scaled` / 10^decimals, with all its places. */
function formatScaled(scaled, decimals) {
	if (scaled < 0n) return `-${formatScaled(-scaled, decimals)}`;
	const digits = scaled.toString().padStart(decimals + 1, "0");
	return decimals === 0 ? digits : `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}
/** The committed values of an input's numbers, which are given field after field. */
function pack(fields, numbers) {
	const rest = [...numbers];
	return fields.flatMap(({ kind, count, max }) => {
		const own = rest.splice(0, count);
		if (kind !== "packed") return own;
		const width = bitLength(max);
		const packed = (run) => run.reduceRight((sum, number) => sum << BigInt(width) | number, 0n);
		return runs(own, Math.floor(COMMITTED_BITS / width)).map(packed);
	});
}
function runs(items, length) {
	return Array.from({ length: Math.ceil(items.length / length) }, (_, i) => items.slice(i * length, (i + 1) * length));
}
function bitLength(number) {
	return number === 0n ? 0 : number.toString(2).length;
}
// src/job/seal.ts
/** In a job of two phases, this is only the commitment. `ownBound` is for a program with a bound for each input. */
function sealInput(curve, described, client, numbers, ownBound) {
	const { job, terms, descriptor } = described;
	const number = terms.roster.length === 0 ? 0 : terms.roster.indexOf(client);
	if (number < 0) throw new Problem("This account is not on the job's roster. Use one that is.");
	const values = pack(descriptor.inputs, numbers);
	const binding = {
		job,
		client,
		number,
		bound: boundOf(described, values, ownBound)
	};
	const { bases, proved } = slotOf(curve, described, number);
	const openings = runs(values, bases.width - 1).map((own) => [...own, curve.randomScalar()]);
	const sealed = terms.deliverBy === 0n ? sealWords(bases, binding, recipientsOf(described), openings) : commitWords(bases, binding, openings);
	return {
		input: {
			...binding,
			...sealed,
			rosterPath: rosterPath(terms.roster, number),
			bases: proved
		},
		receipt: {
			job,
			commitment: sealed.commitment,
			numbers,
			openings: openings.flat()
		}
	};
}
/** The second phase: the envelope for a commitment that has been posted. */
function sealDelivery(curve, described, posted, receipt) {
	const { client, number, bound } = posted;
	const { bases, proved } = slotOf(curve, described, number);
	const damaged = new Problem("This receipt is damaged: it does not open its input. Use another copy.");
	if (receipt.openings.length === 0 || receipt.openings.some((each) => each >= curve.r)) throw damaged;
	const binding = {
		job: described.job,
		client,
		number,
		bound
	};
	const sealed = sealWords(bases, binding, recipientsOf(described), runs(receipt.openings, bases.width));
	if (sealed.commitment !== posted.commitment) throw damaged;
	return {
		...binding,
		...sealed,
		rosterPath: [],
		bases: proved
	};
}
function recipientsOf({ committee }) {
	return {
		threshold: committee.threshold,
		nodeKeys: committee.entries.map((entry) => entry.encryptionKey)
	};
}
/** A value above its bound would be opened for all to see, so this goes by the chain's bounds, not the descriptor's. */
function boundOf({ program: { schema } }, values, own) {
	if (values.length !== schema.bounds.length || values.some((value, i) => value > (schema.bounds[i] ?? 0n))) throw new Problem("The descriptor does not fit the job's program. Export it again.");
	if (!schema.boundPerInput) {
		if (own !== void 0) throw new Problem("This program's bounds are fixed, so give no bound.");
		return 0n;
	}
	const widest = schema.bounds[0] ?? 0n;
	const bound = own ?? widest;
	if (bound > widest || bound < (values[0] ?? 0n)) throw new Problem(`The bound must lie between the input's first value and ${widest}.`);
	return bound;
}
/** An input's bases, to commit over and as the board takes them. */
function slotOf(curve, { program, descriptor }, number) {
	const { batch, bounds } = program.schema;
	const slot = descriptor.slots[number % batch];
	return {
		bases: basesOf(curve, slot, bounds.length),
		proved: {
			data: slot?.data ?? "0x",
			path: slot?.path ?? []
		}
	};
}
/** The siblings from the leaf at `place` up. */
function rosterPath(roster, place) {
	let level = roster.map((client, i) => hash(word(i), word(client)));
	while (level.length & level.length - 1) level.push(ZeroHash);
	const path = [];
	for (let index = place; level.length > 1; index >>= 1) {
		path.push(level[index ^ 1] ?? ZeroHash);
		level = runs(level, 2).map((pair) => hash(...pair));
	}
	return path;
}
// src/program/outputs.ts
/** A mask has this many bits more than what it hides. */
const SLACK = 40;
function termsOf({ terms }, publics) {
	const rest = [...publics];
	return terms.map(({ name, count, offset, decimals }) => {
		return {
			name,
			decimals,
			values: rest.splice(0, count).map((word) => word - offset)
		};
	});
}
/** `r` is the scalars' modulus. */
function outputsOf(descriptor, events, own, r) {
	const unused = new Set(own.flatMap((input) => masksOf(descriptor, input)));
	const shown = [];
	for (const { round, last, outputs } of events.filter((event) => event.name === "RoundSettled")) {
		const rest = [...outputs];
		for (const output of last ? descriptor.finalize : descriptor.process) {
			const { name, count, decimals, mask } = output;
			const values = rest.splice(0, count).flatMap((word, place) => {
				if (mask === null) return [word > r / 2n ? word - r : word];
				const applies = ({ field, input }) => field.name === mask && mayOwn(descriptor, input, {
					output,
					round,
					place
				});
				return unmask(unused, applies, word);
			});
			const batch = last ? null : round;
			shown.push({
				batch,
				name,
				values,
				decimals,
				isPrivate: mask !== null,
				masked: count - values.length
			});
		}
	}
	return shown;
}
function masksOf({ inputs }, input) {
	const rest = [...input.numbers];
	const masks = [];
	for (const field of inputs) {
		const [value] = rest.splice(0, field.count);
		if (field.kind === "mask" && value !== void 0) masks.push({
			field,
			value,
			input
		});
	}
	return masks;
}
function mayOwn({ version }, input, { output, round, place }) {
	if (version === 2 && output.owners === null) return round >= input.round;
	const owner = output.owners?.[place] ?? null;
	return owner === null ? round === input.round : owner === input.number;
}
/**
* What `word` hides, if it is under a mask that applies, which is then spent. Else nothing. Only a mask's
* first match counts: a client who has seen that word can choose a mask near it, and so pose as its owner.
*/
function unmask(unused, applies, word) {
	for (const mask of unused) {
		const value = word - mask.value;
		if (!applies(mask) || value < 0n || bitLength(value) + SLACK > bitLength(mask.field.max)) continue;
		unused.delete(mask);
		return [value];
	}
	return [];
}
// src/program/receipt.ts
const VERSION = 1;
function encodeReceipt({ job, commitment, numbers, openings }) {
	const quantities = (words) => words.map((word) => toQuantity(word));
	return {
		version: VERSION,
		job,
		commitment,
		numbers: quantities(numbers),
		openings: quantities(openings)
	};
}
/** Null if `json` is no receipt. */
function decodeReceipt(json) {
	const { version, job, commitment, numbers, openings } = fields(json);
	if (version !== VERSION || !isHexString(job, 32) || !isHexString(commitment, true)) return null;
	if (!areWords(numbers) || !areWords(openings)) return null;
	return {
		job: job.toLowerCase(),
		commitment: commitment.toLowerCase(),
		numbers: numbers.map(BigInt),
		openings: openings.map(BigInt)
	};
}
function areWords(json) {
	return Array.isArray(json) && json.every((word) => typeof word === "string" && /^0x[\da-f]{1,64}$/i.test(word));
}
// src/wallet/wallet.ts
const USER_REFUSED = 4001;
const USER_REFUSED_IN_ETHERS = "ACTION_REJECTED";
const UNKNOWN_CHAIN = 4902;
const ALREADY_ASKING = -32002;
/** What a wallet threw, in words for its user. */
var WalletProblem = class extends Problem {
	codes;
	constructor(cause) {
		const codes = layersOf(cause).map((layer) => fields(layer)["code"]);
		super(describeRefusal(cause, codes), { cause });
		this.codes = codes;
	}
};
var Wallet = class Wallet {
	provider;
	config;
	/** Null once the wallet is locked, or has disconnected this page. */
	account = null;
	chainId = 0;
	constructor(provider, config) {
		this.provider = provider;
		this.config = config;
	}
	/** Without `onChange`, it leaves no listener on the provider. */
	static async connect(provider, config, onChange) {
		const wallet = new Wallet(provider, config);
		wallet.account = firstAccount(await wallet.ask("eth_requestAccounts"));
		if (!wallet.account) throw new Problem("Your wallet shared no account. Unlock it, and connect again.");
		if (onChange) await wallet.follow(onChange);
		return wallet;
	}
	/** Connects without a prompt. Null unless the wallet is unlocked, and still shares an account with this page. */
	static async resume(provider, config, onChange) {
		const wallet = new Wallet(provider, config);
		wallet.account = firstAccount(await wallet.ask("eth_accounts"));
		if (!wallet.account) return null;
		await wallet.follow(onChange);
		return wallet;
	}
	/** What to tell the user, if the wallet is on another network than the board. */
	get wrongNetwork() {
		return networkFault(this.chainId, this.config.chainId);
	}
	async switchNetwork() {
		const chainId = toQuantity(this.config.chainId);
		try {
			await this.ask("wallet_switchEthereumChain", { chainId });
		} catch (error) {
			if (!(error instanceof WalletProblem && error.codes.includes(UNKNOWN_CHAIN))) throw error;
			await this.ask("wallet_addEthereumChain", {
				chainId,
				chainName: networkName(this.config.chainId),
				rpcUrls: this.config.rpcs,
				nativeCurrency: {
					name: "Ether",
					symbol: "ETH",
					decimals: 18
				}
			});
		}
		await this.readNetwork();
	}
	async send(from, { to, data, value }, gas) {
		await this.requireNetwork();
		const numbers = {
			value: toQuantity(value),
			gas: toQuantity(gas),
			chainId: toQuantity(this.config.chainId)
		};
		const hash = await this.ask("eth_sendTransaction", {
			from,
			to,
			data,
			...numbers
		});
		if (!isHexString(hash, 32)) throw new Problem("Your wallet returned no transaction. Check it before you try again.");
		return hash;
	}
	async sign(from, { domain, types, message }) {
		await this.requireNetwork();
		const payload = JSON.stringify(TypedDataEncoder.getPayload(domain, types, message));
		return normalSignature(await this.ask("eth_signTypedData_v4", from, payload));
	}
	async follow(onChange) {
		await this.readNetwork();
		this.provider.on?.("accountsChanged", (accounts) => {
			this.account = firstAccount(accounts);
			onChange();
		});
		this.provider.on?.("chainChanged", (chainId) => {
			this.chainId = Number(chainId);
			onChange();
		});
	}
	async readNetwork() {
		this.chainId = Number(await this.ask("eth_chainId"));
	}
	/** Asks afresh: not every wallet reports a change, and ETH sent on another chain would be lost. */
	async requireNetwork() {
		await this.readNetwork();
		if (this.wrongNetwork) throw new Problem(this.wrongNetwork);
	}
	async ask(method, ...params) {
		try {
			return await this.provider.request({
				method,
				params
			});
		} catch (error) {
			throw new WalletProblem(error);
		}
	}
};
function networkFault(actual, wanted) {
	if (actual === wanted) return null;
	return `Your wallet is on ${networkName(actual)}, but needs to be on ${networkName(wanted)}.`;
}
function normalSignature(signature) {
	if (!isHexString(signature)) throw new Problem("Your wallet returned no signature.");
	return signature.length === 132 ? Signature.from(signature).serialized : signature;
}
function describeRefusal(error, codes) {
	const words = fields(error)["shortMessage"] ?? fields(error)["message"];
	const message = typeof words === "string" ? words : "no reason given";
	const reverted = revertData(error);
	if (codes.includes(USER_REFUSED) || codes.includes(USER_REFUSED_IN_ETHERS)) return "You declined the request in your wallet, so it was not sent.";
	if (codes.includes(ALREADY_ASKING)) return "Your wallet is already asking you something. Open it, and answer that first.";
	if (reverted) return revertMessage(reverted);
	if (/insufficient funds/i.test(message)) return "Your balance is too low to pay for this and its gas.";
	return `Your wallet reported an error: ${oneLine(message, 200)}`;
}
function firstAccount(accounts) {
	const first = Array.isArray(accounts) ? accounts[0] : null;
	return isAddress(first) ? getAddress(first) : null;
}
// src/wallet/signer.ts
async function holderOf(signer, config) {
	const has = (method) => typeof fields(signer)[method] === "function";
	if (has("getAddress") && has("signTypedData")) return ofEthers(signer, config);
	if (has("getChainId") && has("signTypedData") && fields(signer)["account"]) return ofViem(signer, config);
	if (!has("request")) throw new Problem("A signer is an ethers signer, a viem wallet client or an EIP-1193 provider.");
	const wallet = await Wallet.connect(signer, config);
	return {
		account: getAddress(wallet.account ?? ""),
		wallet
	};
}
async function ofEthers(signer, { chainId }) {
	return {
		account: getAddress(await ask(signer.getAddress())),
		wallet: {
			async send(_, call, gasLimit) {
				const { hash } = await ask(signer.sendTransaction({
					...call,
					gasLimit,
					chainId
				}));
				return hash;
			},
			async sign(_, { domain, types, message }) {
				return normalSignature(await ask(signer.signTypedData(domain, types, message)));
			}
		}
	};
}
function ofViem(client, { chainId }) {
	return {
		account: getAddress(client.account.address),
		wallet: {
			async send(_, call, gas) {
				const fault = networkFault(await ask(client.getChainId()), chainId);
				if (fault) throw new Problem(fault);
				return ask(client.sendTransaction({
					...call,
					gas,
					chain: client.chain ?? null
				}));
			},
			async sign(_, typed) {
				const [primaryType] = Object.keys(typed.types);
				return normalSignature(await ask(client.signTypedData({
					...typed,
					primaryType
				})));
			}
		}
	};
}
function ask(answer) {
	return answer.catch((error) => {
		throw new WalletProblem(error);
	});
}
// src/chain/logs.ts
/** The ranges to fall back to, in blocks. Providers' caps are at or just above these. */
const WIDTHS = [
	1e4,
	1e3,
	100,
	10,
	5,
	1
];
/** Asks for as many blocks as the endpoint allows, and remembers how many that is. */
var LogReader = class {
	rpc;
	filter;
	width = 1e400;
	constructor(rpc, filter) {
		this.rpc = rpc;
		this.filter = filter;
	}
	/** The logs of as much of `span` as one answer gives, from one of its ends. A refusal of one block is an error. */
	async read(whole, end) {
		for (let width = this.width;;) {
			const span = end === "first" ? {
				first: whole.first,
				last: Math.min(whole.last, whole.first + width - 1)
			} : {
				first: Math.max(whole.first, whole.last - width + 1),
				last: whole.last
			};
			try {
				const logs = await this.rpc.logs(this.filter, span);
				this.width = width;
				return {
					span,
					logs
				};
			} catch (error) {
				const narrower = WIDTHS.find((candidate) => candidate <= span.last - span.first);
				if (!(error instanceof Refused) || narrower === void 0) throw error;
				width = narrower;
			}
		}
	}
};
// src/chain/history.ts
var History = class {
	chain;
	job;
	reader;
	constructor(chain, job) {
		this.chain = chain;
		this.job = job;
		const { board, house } = chain.config;
		const addresses = house === null ? [board] : [board, house];
		this.reader = new LogReader(chain.rpc, {
			addresses,
			events: [
				...JOB_TOPICS,
				LINK_TOPIC,
				BID_TOPIC
			],
			subject: job
		});
	}
	/** The board's and the house's logs of the job in the span, in order. */
	search(wanted) {
		return this.chain.can.linkedLogs ? this.followLinks(wanted) : this.followCounts(wanted);
	}
	/** Those of the logs that the job's status counts. */
	counted(logs) {
		return logs.filter((log) => log.address === this.chain.config.board && JOB_TOPICS.includes(log.topics[0] ?? ""));
	}
	/** Goes back from the last block with a log. The first log of each stretch names the next block to read. */
	async *followLinks({ span, eventsBefore, eventsAfter }) {
		const stretches = [];
		let missing = eventsAfter - eventsBefore;
		for (let last = span.last; last >= span.first && missing > 0;) {
			const stretch = await this.reader.read({
				first: span.first,
				last
			}, "last");
			yield;
			stretches.push(stretch.logs);
			const found = this.counted(stretch.logs).length;
			const link = stretch.logs.find((log) => log.address === this.chain.config.board && log.topics[0] === LINK_TOPIC);
			if (!link || found === 0) break;
			missing -= found;
			const { previousBlock } = decodeLog(boardAbi, link);
			if (previousBlock >= last) throw new Problem("The history from the chain's provider does not lead back to its start.");
			last = Math.min(height(previousBlock), stretch.span.first - 1);
		}
		return stretches.reverse().flat();
	}
	/**
	* Goes forward, and skips to each next log by bisecting the job's count in old states. An endpoint
	* without those states is read range by range, up to the job's last log.
	*/
	async *followCounts({ span, eventsBefore, eventsAfter }) {
		const stretches = [];
		const counts = /* @__PURE__ */ new Map([[span.last, eventsAfter]]);
		let events = eventsBefore;
		let hasStates = true;
		for (let first = span.first; first <= span.last && events < eventsAfter;) {
			let last = span.last;
			for (const [block, count] of counts) if (count > events) last = Math.min(last, block);
			else first = Math.max(first, block + 1);
			if (hasStates && last - first >= 2 * this.reader.width) {
				const middle = Math.floor((first + last) / 2);
				const count = await this.countAt(middle);
				if (count === null) hasStates = false;
				else counts.set(middle, count);
			} else {
				const stretch = await this.reader.read({
					first,
					last: span.last
				}, "first");
				stretches.push(stretch.logs);
				events += this.counted(stretch.logs).length;
				first = stretch.span.last + 1;
				if (first > last && events < (counts.get(last) ?? 0)) break;
			}
			yield;
		}
		return stretches.flat();
	}
	/** Null if the endpoint no longer has that block's state. */
	async countAt(block) {
		try {
			return (await this.chain.board.tryRead("status", [this.job], block))?.events ?? 0;
		} catch (error) {
			if (error instanceof Refused) return null;
			throw error;
		}
	}
};
// src/chain/outputs.ts
function isOutcomeOf(status, outputs) {
	return hash(...outputs.map(word)) === status.outputsDigest;
}
// src/chain/survey.ts
/** An endpoint whose head stands still for this long makes way for the next. */
const STALE_MS = 12e4;
/** Logs do not show what a reorganisation took away, so statuses are all read afresh this often. */
const FRESH_BLOCKS = 64;
var Surveyor = class {
	chain;
	options;
	/** The newest head so far, and when it was first seen. */
	newest = {
		block: -1,
		seenAt: 0
	};
	previous = null;
	constructor(chain, options = {}) {
		this.chain = chain;
		this.options = options;
	}
	/** The pause between polls that makes them cost one request a block. */
	get pauseMs() {
		return paceMs(this.chain.config.chainId) * (this.chain.can.survey ? 1 : 2);
	}
	async poll(jobs) {
		const survey = await (this.chain.can.survey ? this.inOneCall(jobs) : this.jobByJob(jobs));
		const now = performance.now();
		const advanced = survey.block > this.newest.block;
		if (advanced || now - this.newest.seenAt >= (this.options.staleMs ?? STALE_MS)) {
			if (!advanced) this.chain.rpc.endpoints.moveOn();
			this.newest = {
				block: survey.block,
				seenAt: now
			};
		}
		return survey;
	}
	async inOneCall(jobs) {
		const answer = await this.chain.board.read("survey", [jobs]);
		const found = /* @__PURE__ */ new Map();
		for (const [i, job] of jobs.entries()) {
			const progress = answer.progress[i];
			if (!progress) throw new Problem("The chain's provider gave only part of an answer.");
			found.set(job, {
				...progress,
				lastLogBlock: height(progress.lastLogBlock)
			});
		}
		return {
			block: height(answer.blockNumber),
			time: answer.time,
			jobCount: Number(answer.jobCount),
			jobs: found
		};
	}
	async jobByJob(jobs) {
		const { board, rpc } = this.chain;
		const head = await rpc.header("latest");
		const old = this.previous?.survey;
		const changes = await this.changesUpTo(head);
		const found = /* @__PURE__ */ new Map();
		for (const job of jobs) {
			const status = (changes && !changes.jobs.has(job) ? old?.jobs.get(job)?.status : void 0) ?? await board.read("status", [job], head.number);
			found.set(job, {
				status,
				lastLogBlock: head.number,
				roundsDigest: null
			});
		}
		let jobCount = old && changes && !changes.anyOpened ? old.jobCount : null;
		if (this.options.counting) jobCount ??= Number(await board.read("jobCount", [], head.number));
		const survey = {
			block: head.number,
			time: head.time,
			jobCount,
			jobs: found
		};
		this.previous = {
			head,
			survey
		};
		return survey;
	}
	/** What has happened since the last poll, which one request tells for all jobs. Null if all must be read afresh. */
	async changesUpTo(head) {
		if (!this.previous) return null;
		const { head: old, survey } = this.previous;
		if (old.hash === head.hash) return {
			jobs: /* @__PURE__ */ new Set(),
			anyOpened: false
		};
		const sameStretch = Math.floor(old.number / FRESH_BLOCKS) === Math.floor(head.number / FRESH_BLOCKS);
		if (!(survey.jobs.size > 1 || this.options.counting) || head.number <= old.number || !sameStretch) return null;
		try {
			const filter = {
				addresses: [this.chain.board.address],
				events: JOB_TOPICS
			};
			const logs = await this.chain.rpc.logs(filter, {
				first: old.number + 1,
				last: head.number
			});
			const anyOpened = logs.some((log) => log.topics[0] === topicOf(boardAbi, "JobOpened"));
			return {
				jobs: new Set(logs.map((log) => log.topics[1])),
				anyOpened
			};
		} catch (error) {
			if (error instanceof Refused) return null;
			throw error;
		}
	}
};
// src/chain/follower.ts
/** The most steps that one poll spends on logs. A longer search goes on in the next. */
const STEPS_PER_POLL = 60;
/** The last block read is checked again whenever its depth has doubled, up to this depth. */
const SAFE_DEPTH = 1024;
const TRIES_PER_READING = 3;
/** A bound on memory, far above what a job that a browser can show has. */
const MOST_EVENTS = 3e5;
var Follower = class {
	chain;
	job;
	surveyor;
	history;
	signers = 0;
	known = null;
	reading = null;
	constructor(chain, job) {
		this.chain = chain;
		this.job = job;
		this.surveyor = new Surveyor(chain);
		this.history = new History(chain, job);
	}
	/** The pause between polls that makes them cost one request a block. Watching for acceptance takes a second one. */
	get pauseMs() {
		return this.surveyor.pauseMs * (this.signers === 0 ? 2 : 1);
	}
	async poll() {
		const { block, time, jobs } = await this.surveyor.poll([this.job]);
		const progress = jobs.get(this.job);
		if (!progress || progress.status.phase === Phase.Unknown) throw new Problem("The chain's provider no longer knows this id.");
		const { status, roundsDigest } = progress;
		if (this.signers === 0) this.signers = await readSigners(this.chain, this.job);
		const coverage = await this.catchUp(progress, block);
		const events = this.known?.events ?? [];
		const deposits = this.known?.deposits ?? /* @__PURE__ */ new Map();
		const outputs = coverage.kind === "whole" ? finalOutputs(status, events) : [];
		return {
			block,
			time,
			status,
			roundsDigest,
			signers: this.signers,
			coverage,
			events,
			deposits,
			outputs
		};
	}
	async catchUp(progress, head) {
		try {
			this.reading ??= this.read(progress, head);
			for (let step = 0; step < STEPS_PER_POLL && this.reading; step++) if ((await this.reading.next()).done) this.reading = null;
			if (this.reading || this.known?.events.length !== progress.status.events) return { kind: "loading" };
			const { status } = progress;
			if (status.phase === Phase.Finished && !isOutcomeOf(status, finalOutputs(status, this.known.events))) {
				this.known = null;
				this.chain.rpc.endpoints.moveOn();
				throw new Problem("The result from the chain's provider is not the one that the chain has stored.");
			}
			return { kind: "whole" };
		} catch (error) {
			this.reading = null;
			return {
				kind: "missing",
				reason: explain(error)
			};
		}
	}
	/** Brings `known` up to `progress`. Logs count only if their last block is the same before and after. */
	async *read({ status, lastLogBlock }, head) {
		if (status.events > MOST_EVENTS) throw new Problem("The history is too long to hold in memory. Use the `ampc` command.");
		await this.recheck(status, head);
		if (this.known?.events.length === status.events) return;
		for (let attempt = 0; attempt < TRIES_PER_READING; attempt++) {
			const anchor = await this.chain.rpc.header(lastLogBlock);
			if (this.known && !await this.isOnChain(this.known.anchor)) this.known = null;
			const first = this.known ? this.known.anchor.number + 1 : height(status.openedBlock);
			const eventsBefore = this.known?.events.length ?? 0;
			const span = {
				first,
				last: lastLogBlock
			};
			const logs = yield* this.history.search({
				span,
				eventsBefore,
				eventsAfter: status.events
			});
			if (logs.some((log) => log.block === anchor.number && log.blockHash !== anchor.hash) || !await this.isOnChain(anchor)) continue;
			if (attempt > 0 && eventsBefore + this.history.counted(logs).length !== status.events) return;
			return this.extend(anchor, head, logs, status);
		}
		throw new Problem("The chain kept changing while the history was read.");
	}
	/** Forgets a history that the chain has left, even if the new one has as many logs. */
	async recheck(status, head) {
		const { known } = this;
		if (!known) return;
		const depth = head - known.anchor.number;
		if (depth < 0 || known.events.length > status.events) this.known = null;
		else if (known.checkedDepth < SAFE_DEPTH && depth > 2 * known.checkedDepth) {
			if (await this.isOnChain(known.anchor)) known.checkedDepth = depth;
			else this.known = null;
		}
	}
	async isOnChain(block) {
		return (await this.chain.rpc.header(block.number)).hash === block.hash;
	}
	extend(anchor, head, logs, status) {
		const added = this.history.counted(logs).map((log) => decodeLog(boardAbi, log));
		const events = (this.known?.events ?? []).concat(added);
		if (events.length !== status.events) {
			this.known = null;
			this.chain.rpc.endpoints.moveOn();
			throw new Problem(`The chain's provider gave ${events.length} of the history's ${status.events} steps.`);
		}
		const deposits = new Map(this.known?.deposits);
		for (const log of logs) {
			if (log.address !== this.chain.config.house || log.topics[0] !== BID_TOPIC) continue;
			const { number, deposit } = decodeLog(houseAbi, log);
			deposits.set(number, deposit);
		}
		this.known = {
			anchor,
			checkedDepth: head - anchor.number,
			events,
			deposits
		};
	}
};
function finalOutputs(status, events) {
	if (status.phase !== Phase.Finished) return [];
	return events.findLast((event) => event.name === "RoundSettled")?.outputs ?? [];
}
// src/job/waiting.ts
/** Null while the job is open, and once it is over. */
function waitOf(terms, batch, snapshot) {
	const { status, time, signers } = snapshot;
	const stage = stageOf(terms, status, time);
	if (stage === "delivering") return {
		kind: "deliveries",
		until: terms.deliverBy,
		missing: status.inputs - status.delivered
	};
	if (stage !== "computing") return null;
	if (signers === 0 && status.rounds === 0) return {
		kind: "acceptance",
		until: terms.deadline
	};
	if (status.program === ZeroHash) return {
		kind: "choice",
		until: terms.deadline
	};
	const windowEnd = lastArrival(snapshot) + BigInt(terms.window);
	if (time <= windowEnd) return {
		kind: "complaints",
		until: windowEnd
	};
	const batches = Math.ceil((terms.roster.length || status.inputs) / batch);
	return {
		kind: "proofs",
		until: terms.deadline,
		done: status.rounds,
		needed: batches + 1
	};
}
/** When the last envelope came. Zero if none is known. */
function lastArrival({ events }) {
	return events.filter((event) => "envelope" in event).filter((event) => event.envelope !== "0x").at(-1)?.time ?? 0n;
}
// src/api/tracker.ts
/** The pause between polls while a long history is still being read. */
const LOADING_PAUSE_MS = 200;
/** A wait gives up after this many polls in a row have failed. */
const MOST_FAILURES = 10;
var Tracker = class {
	named;
	follower;
	/** A follower takes one poll at a time. */
	queue = Promise.resolve();
	constructor(chain, named) {
		this.named = named;
		this.follower = new Follower(chain, named.job);
	}
	/** The job now, with its whole history. */
	async snapshot(signal) {
		for (;;) {
			const polled = this.queue.then(() => this.follower.poll());
			this.queue = polled.catch(() => null);
			const snapshot = await polled;
			if (snapshot.coverage.kind === "whole") return snapshot;
			if (snapshot.coverage.kind === "missing") throw new Problem(snapshot.coverage.reason);
			await sleep(LOADING_PAUSE_MS, signal);
		}
	}
	async progress(signal) {
		const { terms, program } = this.named;
		const snapshot = await this.snapshot(signal);
		const { status, signers, events, block, time } = snapshot;
		return {
			stage: stageOf(terms, status, time),
			accepted: signers !== 0,
			inputs: inputsOf(terms, events),
			rounds: status.rounds,
			waitingFor: waitOf(terms, program.schema.batch, snapshot),
			block,
			time
		};
	}
	/** The progress at every poll, until the job is over. */
	async *polls(signal) {
		for (let failures = 0;; await sleep(this.follower.pauseMs, signal)) {
			signal?.throwIfAborted();
			const progress = await this.progress(signal).catch((error) => {
				signal?.throwIfAborted();
				if (++failures < MOST_FAILURES) return null;
				throw asProblem(error);
			});
			if (!progress) continue;
			failures = 0;
			yield progress;
			if (isOver(progress.stage)) return;
		}
	}
	/** As `polls`, but for those in which only the chain's head has moved. */
	async *changes(signal) {
		let previous = "";
		for await (const progress of this.polls(signal)) {
			const { stage, accepted, inputs, rounds, waitingFor } = progress;
			const fates = inputs.map(({ commitment, delivered, rejected }) => [
				commitment,
				delivered,
				rejected
			]);
			const essence = JSON.stringify([
				stage,
				accepted,
				fates,
				rounds,
				waitingFor?.kind
			]);
			if (essence !== previous) yield progress;
			previous = essence;
		}
	}
};
// src/api/values.ts
/** An input's numbers, field after field. */
function readValues(inputs, values) {
	const given = new Map(Object.entries(fields(values)));
	const asked = inputs.filter((field) => !isDrawn(field)).map(({ name }) => name);
	const names = asked.map((name) => `"${name}"`).join(", ");
	const extra = [...given.keys()].find((name) => !asked.includes(name));
	if (extra !== void 0) throw new Problem(`The program does not ask for "${oneLine(extra, 80)}". It takes ${names}.`);
	const missing = asked.find((name) => given.get(name) == null);
	if (missing !== void 0) throw new Problem(`"${missing}" is missing. The program takes ${names}.`);
	return inputs.flatMap((field) => readNumbers(field, [given.get(field.name)].flat().map(textOf)));
}
/** Empty for what is no number, and for a `number` so large that it may have been rounded. */
function textOf(value) {
	if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? String(value) : "";
	return typeof value === "bigint" || typeof value === "string" ? String(value).trim() : "";
}
function termValues(descriptor, publics) {
	const entries = termsOf(descriptor, publics).map((term, i) => {
		return [term.name, shaped(valuesOf(term), descriptor.terms[i]?.kind === "single")];
	});
	return Object.fromEntries(entries);
}
/** One round's outputs. A name that is revealed several times has all its values in one list. */
function outputValues(outputs) {
	const entries = [...new Set(outputs.map(({ name }) => name))].map((name) => {
		const own = outputs.filter((output) => output.name === name);
		const isPublic = own.every(({ isPrivate }) => !isPrivate);
		return [name, shaped(own.flatMap(valuesOf), isPublic)];
	});
	return Object.fromEntries(entries);
}
function valuesOf({ values, decimals }) {
	return decimals === 0 ? values : values.map((value) => formatScaled(value, decimals));
}
function shaped(values, mayStandAlone) {
	const [first] = values;
	return mayStandAlone && values.length === 1 && first !== void 0 ? first : values;
}
// src/api/job.ts
var LoadedJob = class {
	chain;
	described;
	gate;
	id;
	terms;
	committee;
	publics;
	tracker;
	/** `gate` is the one that the user named, or the zero address. */
	constructor(chain, described, gate) {
		this.chain = chain;
		this.described = described;
		this.gate = gate;
		this.id = described.job;
		this.terms = described.terms;
		this.committee = described.committee;
		this.publics = termValues(described.descriptor, described.terms.publics);
		this.tracker = new Tracker(chain, described);
	}
	check() {
		return explained(async () => {
			const findings = this.review(await this.tracker.snapshot());
			const foreign = await foreignContracts(this.chain);
			if (foreign.length > 0) {
				const message = `The code of ${foreign.join(", ")} is of no known release, and could do anything.`;
				findings.warnings.push({
					code: "unknown-code",
					message
				});
			}
			return findings;
		});
	}
	seal(client, values, options = {}) {
		return explained(async () => {
			const account = readAddress(client, "client");
			const numbers = readValues(this.described.descriptor.inputs, values);
			const snapshot = await this.tracker.snapshot();
			if (stageOf(this.terms, snapshot.status, snapshot.time) !== "open") throw new Problem("The job has closed.");
			const { refusals } = this.review(snapshot);
			const standing = refusals.filter(({ code }) => code !== "unaccepted" || !options.evenUnaccepted);
			if (standing.length > 0) throw new Problem(standing.map(({ message }) => message).join(" "));
			const { input, receipt } = sealInput(this.chain.curve, this.described, account, numbers, options.bound);
			return {
				input,
				receipt: encodeReceipt(receipt)
			};
		});
	}
	submit(signer, values, options = {}) {
		return explained(async () => {
			const relayer = this.relayerFor(options);
			const actor = await this.actorOf(signer, options);
			const { input, receipt } = await this.seal(actor.account, values, options);
			await options.keep?.(receipt);
			let number = -1;
			const hasLanded = async () => {
				number = (await this.tracker.progress().catch(() => null))?.inputs.find(({ commitment }) => commitment === input.commitment)?.number ?? number;
				return number >= 0;
			};
			await sendInput(actor, input, {
				gate: this.gate,
				relayer
			}, hasLanded);
			await waitUntil(actor, "The input was sent, but the job's history does not show it. Check the job.", hasLanded);
			return {
				number,
				receipt
			};
		});
	}
	deliver(signer, json, options = {}) {
		return explained(async () => {
			const relayer = this.relayerFor(options);
			const snapshot = await this.tracker.snapshot();
			const { posted, receipt } = this.claim(snapshot, json);
			if (posted.delivered) return;
			const stage = stageOf(this.terms, snapshot.status, snapshot.time);
			if (stage === "open") throw new Problem("The job is still open. Deliver the input once it has closed.");
			if (stage !== "delivering") throw new Problem("The time for delivery is over, so the input does not count.");
			const actor = await this.actorOf(signer, options);
			if (actor.account !== posted.client) throw new Problem(`Only ${posted.client} can deliver this input.`);
			await sendDelivery(actor, sealDelivery(this.chain.curve, this.described, posted, receipt), relayer, "input");
		});
	}
	progress() {
		return explained(() => this.tracker.progress());
	}
	follow({ signal } = {}) {
		return this.tracker.changes(signal);
	}
	async until(test, { signal } = {}) {
		let finished = false;
		for await (const progress of this.tracker.polls(signal)) {
			if (test(progress)) return progress;
			finished = progress.stage === "finished";
		}
		if (finished) throw new Problem("The job has finished, so what was waited for will not come.");
		throw new Problem("The job has ended without a result: it had too few valid inputs, or ran out of time.");
	}
	async result(options = {}) {
		await this.until(({ stage }) => stage === "finished", options);
		return explained(async () => {
			return outputValues(this.outputs(await this.finished(), options).filter(({ batch }) => batch === null));
		});
	}
	batches(options = {}) {
		return explained(async () => {
			const snapshot = await this.tracker.snapshot();
			const outputs = this.outputs(snapshot, options);
			return snapshot.events.filter((event) => event.name === "RoundSettled").filter(({ last }) => !last).map(({ round }) => outputValues(outputs.filter(({ batch }) => batch === round)));
		});
	}
	deliverResult(signer, options = {}) {
		return explained(async () => {
			if (this.gate === ZeroAddress || this.gate !== this.terms.gate) throw new Problem("A result goes only to the job's own gate, and only if it was named when loading the job.");
			const { outputs } = await this.finished();
			return sendResult(await this.actorOf(signer, options), this.gate, this.id, outputs);
		});
	}
	audit({ onProgress } = {}) {
		return explained(async () => {
			const dossier = await gatherDossier(this.chain, this.id, await this.tracker.snapshot());
			return audit(dossier, (done) => onProgress?.(done, dossier.events.length));
		});
	}
	review({ time, signers }) {
		const { chain, terms } = this;
		const { refusals, warnings } = reviewTerms({
			...termFacts(chain, terms, this.committee, time),
			accepted: isAccepted(signers),
			house: null
		});
		const descriptors = terms.programs.map((id) => descriptorOf(chain.config, terms, id));
		return {
			refusals: [...refusals.map(findingOf), ...findMismatches(terms, descriptors, this.gate)],
			warnings: warnings.map(findingOf)
		};
	}
	async finished() {
		const snapshot = await this.tracker.snapshot();
		if (snapshot.status.phase !== Phase.Finished) throw new Problem("The job has no result yet. Wait for it.");
		return snapshot;
	}
	/** They are named by the program that was chosen, which may have been after the job was loaded. */
	outputs(snapshot, options) {
		if (!roundsMatch(snapshot)) throw new Problem("The outputs from the chain's provider are not what the chain has stored. Use another.");
		const own = [];
		if (options.receipt) {
			const { posted, receipt } = this.claim(snapshot, options.receipt);
			own.push({
				number: posted.number,
				round: Math.floor(posted.number / this.described.program.schema.batch),
				numbers: receipt.numbers
			});
		}
		const chosen = descriptorOf(this.chain.config, this.terms, snapshot.status.program);
		return chosen ? outputsOf(chosen, snapshot.events, own, this.chain.curve.r) : [];
	}
	claim({ events }, json) {
		const receipt = decodeReceipt(json);
		if (!receipt) throw new Problem("This is no receipt. Pass the object that `submit` gave, or its parsed JSON.");
		if (receipt.job !== this.id) throw new Problem(`This receipt is for another job, ${receipt.job}.`);
		const posted = inputsOf(this.terms, events).find(({ commitment }) => commitment === receipt.commitment);
		if (!posted) throw new Problem("This receipt's input has not landed in the job.");
		return {
			posted,
			receipt
		};
	}
	relayerFor({ relay }) {
		const { relayer } = this.chain.config;
		if (relay && !relayer) throw new Problem("There is no relayer. Give its URL to `connect`, or pay the gas.");
		return relay ? relayer : null;
	}
	async actorOf(signer, { onStep }) {
		const { chain } = this;
		return {
			chain,
			...await holderOf(signer, chain.config),
			report: (step) => onStep?.(step),
			pause: () => sleep(paceMs(chain.config.chainId) / 2)
		};
	}
};
// src/api/client.ts
/** Connects, and checks that a board of a known version is there. */
function connect(options) {
	return explained(async () => {
		const rpcs = [options.rpc].flat().map((url) => readUrl(url, "rpc"));
		if (rpcs.length === 0) throw new Problem("Give at least one URL as rpc.");
		const board = readAddress(options.board, "board");
		const relayer = options.relayer == null ? null : readUrl(options.relayer, "relayer").replace(/\/?$/, "/");
		const chainId = options.chainId ?? await chainIdAt(rpcs);
		const chain = await openChain({
			chainId,
			rpcs,
			board,
			relayer,
			house: null,
			programs: [],
			descriptors: []
		});
		return {
			chainId,
			curve: chain.curve.name,
			job: (id, descriptor, options = {}) => explained(() => loadJob(chain, id, descriptor, options))
		};
	});
}
async function loadJob(bare, id, json, options) {
	if (!isHexString(id, 32)) throw new Problem("A job's id is 0x and 64 hex digits.");
	const gate = readAddress(options.gate ?? ZeroAddress, "gate");
	const descriptors = [json].flat().map(readDescriptor);
	const programs = descriptors.map(({ program }) => program);
	const chain = {
		...bare,
		config: {
			...bare.config,
			programs,
			descriptors
		}
	};
	const status = await chain.board.read("status", [id]);
	if (status.phase === Phase.Unknown) throw new Problem(`This board has no job ${id}. Check the id and the board.`);
	const named = await fetchJob(chain, id.toLowerCase(), status);
	const descriptor = descriptorOf(chain.config, named.terms, named.programId);
	if (!descriptor) throw new Problem(`The job may run ${named.terms.programs.filter((program) => !programs.includes(program)).join(", ")}, for which there is no descriptor. Check the job's id.`);
	return new LoadedJob(chain, {
		...named,
		descriptor
	}, gate);
}
function readDescriptor(json) {
	try {
		return parseDescriptor(json);
	} catch (cause) {
		throw new Problem(`This is no descriptor (${String(fields(cause)["message"])}). Pass the parsed JSON of \`ampc program export\`.`, { cause });
	}
}
function readUrl(url, option) {
	if (URL.canParse(url) && /^https?:$/.test(new URL(url).protocol)) return url;
	throw new Problem(`The option ${option} must be an http or https URL.`);
}
// src/api/proof.ts
/** Whether the proof holds, as the verifier contracts would say. */
function verifyProof(curve, statement, proof) {
	if (curve !== "bn254" && curve !== "bls12-381") throw new Problem("The curve must be \"bn254\" or \"bls12-381\".");
	try {
		verify(curveNamed(curve), statement, proof);
		return true;
	} catch (error) {
		if (error instanceof Invalid) return false;
		throw asProblem(error);
	}
}
export { Problem, connect, verifyProof };
