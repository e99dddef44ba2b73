/** A stretch of preprocessed text that is parsed alone, so that a fault in it spoils no other. */
export interface Chunk {
  start: number;
  end: number;
  /** Offsets of the braces that nothing closes, outermost first. */
  unclosed: number[];
  /** The offset of the first brace beyond `MAX_BRACE_DEPTH`. */
  tooDeep?: number;
}

/** Real files nest three or four deep. The limit keeps reading within the call stack. */
export const MAX_BRACE_DEPTH = 32;

const LANDMARK = /"[^"\r\n]*"|(?<![^\s;}])(?:MEMORY|SECTIONS)\s*\{|[{}]/gi;

/** Cuts before each MEMORY and SECTIONS directive. */
export function splitIntoChunks(text: string): Chunk[] {
  let current: Chunk = { start: 0, end: text.length, unclosed: [] };
  const chunks = [current];
  for (const { 0: landmark, index } of text.matchAll(LANDMARK)) {
    if (landmark.startsWith('"')) continue;
    if (landmark === '}') {
      current.unclosed.pop();
      continue;
    }
    if (landmark !== '{') {
      current.end = index;
      current = { start: index, end: text.length, unclosed: [] };
      chunks.push(current);
    }
    current.unclosed.push(index + landmark.length - 1);
    if (current.unclosed.length > MAX_BRACE_DEPTH) current.tooDeep ??= index;
  }
  return chunks.map((chunk) => ({
    ...chunk,
    end: chunk.start + text.slice(chunk.start, chunk.end).trimEnd().length,
  }));
}
