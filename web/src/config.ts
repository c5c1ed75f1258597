// config.json: everything that the page takes on trust. Nothing in the page's URL changes it.

import { getAddress, isHexString } from "ethers";
import type { Config } from "@ampc/client/internal/chain/config.ts";
import type { Hex } from "@ampc/client/internal/crypto/words.ts";
import { fields, Problem } from "@ampc/client/internal/problem.ts";
import { parseDescriptor, type Descriptor } from "@ampc/client/internal/program/descriptor.ts";

export async function loadConfig(pageUrl: string): Promise<Config> {
  const json: unknown = await fetch(new URL("config.json", pageUrl), { cache: "no-store" })
    .then((response) => response.json())
    .catch(() => {
      throw new Problem("This page needs a config.json beside it, and could not load one. Tell whoever hosts it.");
    });
  return parseConfig(json, pageUrl);
}

export function parseConfig(json: unknown, pageUrl: string): Config {
  const { version, chainId, rpc, rpcs, board, house, programs, descriptors, relayer } = fields(json);
  if (version !== 1) throw invalid("version", "1");
  if (typeof chainId !== "number" || !Number.isSafeInteger(chainId) || chainId < 1) {
    throw invalid("chainId", "a positive whole number");
  }
  if (!Array.isArray(programs) || !programs.every((program) => isHexString(program, 32))) {
    throw invalid("programs", "a list of 32-byte hashes");
  }
  return {
    chainId,
    rpcs: rpcs == null ? endpoints("rpc", rpc) : endpoints("rpcs", rpcs),
    board: address("board", board),
    house: house == null ? null : address("house", house),
    programs: programs.map((program) => program.toLowerCase()),
    descriptors: descriptorList(descriptors ?? []),
    relayer: relayer == null ? null : httpUrl("relayer", relayer, pageUrl).replace(/\/?$/, "/"),
  };
}

function descriptorList(value: unknown): Descriptor[] {
  try {
    return (value as unknown[]).map(parseDescriptor);
  } catch {
    throw invalid("descriptors", "a list of what `ampc program export` writes");
  }
}

function endpoints(field: string, value: unknown): string[] {
  const urls: unknown[] = Array.isArray(value) ? value : [value];
  if (urls.length === 0) throw invalid(field, "a URL, or a list of at least one");
  return urls.map((url) => httpUrl(field, url));
}

function address(field: string, value: unknown): Hex {
  try {
    return getAddress(value as string);
  } catch {
    throw invalid(field, "an address");
  }
}

function httpUrl(field: string, value: unknown, base?: string): string {
  try {
    const url = new URL(value as string, base);
    // Only a relative URL is rewritten, so that the audit command shows the endpoint as its host wrote it.
    if (typeof value === "string" && /^https?:$/.test(url.protocol)) return base === undefined ? value : url.href;
  } catch {
    // Reported below, like a URL of another scheme.
  }
  throw invalid(field, "an http or https URL");
}

function invalid(field: string, expected: string): Problem {
  return new Problem(`In this page's config.json, "${field}" must be ${expected}. Tell whoever hosts it.`);
}
