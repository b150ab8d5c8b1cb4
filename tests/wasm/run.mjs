// Runs the program in src/, built for wasm32-unknown-unknown: node run.mjs PROGRAM.wasm
import { readFile } from "node:fs/promises";

let lastLine;
const host = {
  print_line(address, length) {
    // JavaScript sees a wasm32 pointer as a signed number.
    const bytes = new Uint8Array(instance.exports.memory.buffer, address >>> 0, length);
    lastLine = new TextDecoder().decode(bytes);
    console.log(lastLine);
  },
};
const { instance } = await WebAssembly.instantiate(await readFile(process.argv[2]), { host });

// A panic prints its message, and then traps, which throws here.
instance.exports.main(0, 0);
if (lastLine !== "all passed") {
  throw new Error("the program stopped before its last check");
}
