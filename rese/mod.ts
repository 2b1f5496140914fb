export * from "./attempt.ts";
export * from "./result.ts";
export * from "./to_error.ts";
