/** SHA-256, by FIPS 180-4. The platform's own gives a promise, and only on secure pages. */

const rotate = (word: number, by: number): number => (word >>> by) | (word << (32 - by));

/** The first 32 bits of the fractions of a root of the first 64 primes. */
function fractions(root: (prime: number) => number): number[] {
  const primes: number[] = [];
  for (let number = 2; primes.length < 64; number++) {
    if (primes.every((prime) => number % prime !== 0)) primes.push(number);
  }
  return primes.map((prime) => ((root(prime) % 1) * 2 ** 32) | 0);
}

let constants: number[][] | undefined;

export function sha256(message: Uint8Array): Uint8Array {
  const [initial, rounds] = (constants ??= [Math.sqrt, Math.cbrt].map(fractions));
  const padded = new Uint8Array(Math.ceil((message.length + 9) / 64) * 64);
  const view = new DataView(padded.buffer);
  padded.set(message);
  padded[message.length] = 0x80;
  view.setBigUint64(padded.length - 8, BigInt(message.length * 8));

  let hash = initial.slice(0, 8);
  const words = new Int32Array(64);
  for (let block = 0; block < padded.length; block += 64) {
    let state = hash;
    for (let index = 0; index < 64; index++) {
      if (index < 16) {
        words[index] = view.getInt32(block + 4 * index);
      } else {
        const far = words[index - 15];
        const near = words[index - 2];
        const mixed =
          (rotate(far, 7) ^ rotate(far, 18) ^ (far >>> 3)) + (rotate(near, 17) ^ rotate(near, 19) ^ (near >>> 10));
        words[index] = words[index - 16] + words[index - 7] + mixed;
      }
      const [a, b, c, d, e, f, g, h] = state;
      const choice =
        h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + rounds[index] + words[index];
      const majority = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
      state = [(choice + majority) | 0, a, b, c, (d + choice) | 0, e, f, g];
    }
    hash = hash.map((word, index) => (word + state[index]) | 0);
  }
  hash.forEach((word, index) => view.setInt32(4 * index, word));
  return padded.subarray(0, 32);
}
