/**
 * Lance tables for Weft. It uses only Weft's public `Source` and `Sink`, as any package could.
 *
 * ```ts
 * await df.writeSink(lanceSink("data/films.lance"));
 * const films = await readLance("data/films.lance");
 * ```
 *
 * @module
 */

export { compact, createVectorIndex, type VectorIndexOptions } from "./maintenance.ts";
export { lanceSink, type LanceSinkOptions } from "./sink.ts";
export { type Nearest, readLance, type ReadLanceOptions } from "./source.ts";
