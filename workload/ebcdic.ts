/** The Latin-1 character of each byte of code page 37. */
export const CP037 = Uint8Array.from(
  [
    '000102039c09867f978d8e0b0c0d0e0f101112139d8508871819928f1c1d1e1f',
    '80818283840a171b88898a8b8c050607909116939495960498999a9b14159e1a',
    '20a0e2e4e0e1e3e5e7f1a22e3c282b7c26e9eaebe8edeeefecdf21242a293bac',
    '2d2fc2c4c0c1c3c5c7d1a62c255f3e3ff8c9cacbc8cdcecfcc603a2340273d22',
    'd8616263646566676869abbbf0fdfeb1b06a6b6c6d6e6f707172aabae6b8c6a4',
    'b57e737475767778797aa1bfd0dddeae5ea3a5b7a9a7b6bcbdbe5b5dafa8b4d7',
    '7b414243444546474849adf4f6f2f3f57d4a4b4c4d4e4f505152b9fbfcf9faff',
    '5cf7535455565758595ab2d4d6d2d3d530313233343536373839b3dbdcd9da9f',
  ].flatMap((line) => line.match(/../g) ?? []),
  (digits) => parseInt(digits, 16),
);

export const NEW_LINE = 0x15;
export const LINE_FEED = 0x25;

/** The Unicode character of each byte, by the code page's number. */
export const EBCDIC_TABLES: ReadonlyMap<number, Uint16Array> = new Map([
  [37, likeCp037({})],
  [500, likeCp037({ 0x4a: '[', 0x4f: '!', 0x5a: ']', 0x5f: '^', 0xb0: '¢', 0xba: '¬', 0xbb: '|' })],
  [1047, likeCp037({ 0x5f: '^', 0xad: '[', 0xb0: '¬', 0xba: 'Ý', 0xbb: '¨', 0xbd: ']' })],
  [1140, likeCp037({ 0x9f: '€' })],
]);

function likeCp037(differences: Record<number, string>): Uint16Array {
  return Uint16Array.from(CP037, (character, byte) => differences[byte]?.charCodeAt(0) ?? character);
}
