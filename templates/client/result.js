// Waits for the drive's result, sees that the contract gets it, and audits the job.
// Usage: node client/result.js

import { Drive } from "./drive.js";
import { deployment, main, wallet } from "./project.js";

await main(async () => {
  const { app, descriptor } = deployment();
  const drive = await Drive.load(app, descriptor);
  if ((await drive.job.progress()).stage === "open") {
    console.error("The drive still takes pledges, so this waits. On a devnet, `ampc devnet skip` closes it.");
  }
  await drive.job.result();

  // Anyone may deliver the result, so a relayer can be there first.
  await drive.job.deliverResult(wallet(app)).catch(async (error) => {
    if (!(await drive.outcome())) throw error;
  });
  console.log(`The contract says: ${await drive.outcome()}.`);

  const { verdict, reason } = await drive.job.audit();
  if (verdict !== "pass") throw new Error(`the audit says ${verdict}: ${reason}`);
  console.log("The audit passes.");
});
