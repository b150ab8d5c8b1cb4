import assert from "node:assert/strict";
import { test } from "node:test";

import { DecoderStream, EncoderStream, FrameDecoder, FrameEncoder, readFrames, Schema } from "schemer";

import { askRust, bytes, collect, hex, int, nullable, string } from "./support.js";

const text = Schema.fromJSON(string);
const number = Schema.fromJSON(int);
const small = Schema.fromJSON({ type: "int", bits: 8 });
const framed = (schema, values, options) => {
  const encoder = new FrameEncoder(schema, options);
  return Buffer.concat([encoder.start(), ...values.map((value) => encoder.encode(value))]);
};

test("a stream has the bytes that Rust reads and writes, and may be cut anywhere", () => {
  const values = ["", "é", "x".repeat(200)];
  const stream = framed(text, values);
  assert.deepEqual(askRust([{ ask: "frames", hex: hex(stream) }]), [{ hex: hex(stream) }]);
  for (let at = 0; at <= stream.length; at++) {
    const decoder = new FrameDecoder();
    assert.deepEqual([...decoder.push(stream.subarray(0, at)), ...decoder.push(stream.subarray(at))], values);
    decoder.end();
    assert.equal(decoder.writer.fingerprint, text.fingerprint);
  }
});

test("a stream may have no schema frame", async () => {
  assert.equal(hex(framed(number, [1, 300], { schemaFrame: false })), "010102822c");
  assert.deepEqual(await collect(readFrames(bytes("0101 02822c"), { writer: number })), [1, 300]);
});

test("a value that does not fit hides none after it", () => {
  const stream = framed(number, [1, 300, 2]);
  const errors = [];
  assert.deepEqual(
    [...new FrameDecoder({ reader: small, onError: (error) => errors.push(error) }).push(stream)],
    [1, 2],
  );
  assert.deepEqual(
    errors.map(({ kind, path, offset }) => [kind, path, offset]),
    [["OutOfRange", "[1]", 5]],
  );
  const decoder = new FrameDecoder({ reader: small });
  assert.throws(() => [...decoder.push(stream)], { kind: "OutOfRange" });
  assert.deepEqual([...decoder.push(new Uint8Array())], [2]);
});

test("a bad length, a cut frame or a wrong schema ends a stream", async () => {
  const reading = (data, options) => collect(readFrames(bytes(data), { onError: assert.fail, ...options }));
  await assert.rejects(reading("0110 0282"), { kind: "UnexpectedEnd", offset: 4 });
  await assert.rejects(reading("0110 8001"), { kind: "Malformed", offset: 2 });
  await assert.rejects(reading(`0110 ${"ff".repeat(30)}`), { kind: "Malformed", offset: 2 });
  await assert.rejects(reading("0110 8480808001"), { kind: "LimitExceeded", offset: 2 });
  await assert.rejects(reading("0110 0101", { reader: text }), { kind: "Incompatible" });
  assert.throws(() => framed(text, ["four"], { limits: { frame: 4 } }), { kind: "LimitExceeded" });
});

test("values go through web streams", async () => {
  const values = [1, null, 2n ** 70n];
  const piped = (given) => ReadableStream.from(given).pipeThrough(new EncoderStream(Schema.fromJSON(nullable(int))));
  assert.deepEqual(await collect(piped(values).pipeThrough(new DecoderStream())), values);
  assert.equal(hex(Buffer.concat(await collect(piped([])))), "0190");
  await assert.rejects(collect(piped([-1])), { kind: "OutOfRange" });
});

test("a web stream gives the values before an error, and then stops its source", async () => {
  const seen = [];
  let stop;
  const stopped = new Promise((resolve) => (stop = resolve));
  const source = new ReadableStream({
    start: (controller) => controller.enqueue(framed(number, [1, 2, 300])),
    cancel: stop,
  });
  const reading = async () => {
    for await (const value of source.pipeThrough(new DecoderStream({ reader: small }))) seen.push(value);
  };
  await assert.rejects(reading, { kind: "OutOfRange" });
  assert.deepEqual([seen, (await stopped).kind], [[1, 2], "OutOfRange"]);
});
