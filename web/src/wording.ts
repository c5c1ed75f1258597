// The page says "auction" and "bid" where the package says "job" and "input".

/** One of the page's own sentences about auctions and bids, for a job of any program. */
export function forAnyJob(sentence: string): string {
  return sentence
    .replace(/\b(a|A) bid\b/g, "$1n input")
    .replace(/\bbid(s?)\b/g, "input$1")
    .replace(/\bBid(s?)\b/g, "Input$1")
    .replace(/\bBidders\b/g, "Clients")
    .replace(/\bauction\b/g, "job");
}

/** One of the package's own sentences about jobs and inputs, for an auction. */
export function forAuction(sentence: string): string {
  return sentence
    .replace(/\b(a|A)n input\b/g, "$1 bid")
    .replace(/\binput(s?)\b/g, "bid$1")
    .replace(/\bInput(s?)\b/g, "Bid$1")
    .replace(/\b(the|The|this|This) job\b/g, "$1 auction");
}
