/** Reads one URL a line, in UTF-8 or UTF-16, passing over blanks and `#` lines. */
export async function readLinks(file: string): Promise<string[]> {
  const bytes = await Deno.readFile(file);
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0] ?? 0];
  return new TextDecoder(encoding).decode(bytes)
    .split(/[\r\n]/)
    .map((line) => line.trim())
    .filter((line) => line !== "" && !line.startsWith("#"));
}
