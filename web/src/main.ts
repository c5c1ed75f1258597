// The script's entry. The page runs it, and so does the worker of an audit, which has no document.

import { serveAudit } from "./audit/worker.ts";
import { startPage } from "./ui/start.ts";

if (typeof document === "undefined") serveAudit();
else startPage();
