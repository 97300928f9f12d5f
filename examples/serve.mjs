// The engine's side of `--target exec:…`: a request on each line in, a reply out.
import { createInterface } from 'node:readline';

/**
 * Answers requests until standard input ends.
 * @param {(sql: string) => unknown[][] | Promise<unknown[][]>} run returns a statement's rows, or throws
 */
export async function serve(run) {
  for await (const line of createInterface({ input: process.stdin })) {
    let reply;
    try {
      const rows = await run(JSON.parse(line).sql);
      reply = { result: rows.map((row) => row.map((cell) => String(cell ?? 'NULL'))) };
    } catch (error) {
      reply = { err: String(error.message), sqlstate: error.code };
    }
    process.stdout.write(JSON.stringify(reply) + '\n');
  }
}
