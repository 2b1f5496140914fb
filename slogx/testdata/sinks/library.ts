export { consoleSink } from "../../console_sink.ts";
export { fileSink } from "../../file_sink.ts";
