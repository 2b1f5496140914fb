import { type CodeOf, createEnums } from "@surekit/core/enum";

/** How a check can end: well, or as one kind of Oops. */
export const Outcome = createEnums([
  { code: "unknown", desc: "not a link, or a strange fault" },
  { code: "ok", desc: "answered" },
  { code: "http", desc: "bad status" },
  { code: "network", desc: "no answer" },
  { code: "block", desc: "captcha or firewall" },
]);

/** One check of one link. */
export interface Check {
  url: string;
  outcome: CodeOf<typeof Outcome>;
  /** What went wrong, if anything did. */
  problem: string | null;
  /** When the run that made this check ended. */
  runAt: Date;
}
