import { sharedState } from "../../_internal/shared_state.ts";
import type { Core } from "./core.ts";

/**
 * The settings behind `LOG`, for all copies of the package. They are made at
 * first use, so that importing touches neither a stream nor a variable.
 */
export const currentLog: { core: Core | undefined } =
  /* @__PURE__ */ sharedState(
    "slogx.log",
    () => ({ core: undefined }),
  );
