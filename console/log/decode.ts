import { EBCDIC_TABLES } from '../../workload/ebcdic.ts';

/** Undefined for a code page that browsers do not have. */
export function decoderFor(encoding = 'utf-8'): ((bytes: Uint8Array) => string) | undefined {
  const table = EBCDIC_TABLES.get(Number(/^(?:ibm|cp|ccsid)?[-_]?(\d+)$/i.exec(encoding)?.[1]));
  if (table)
    return (bytes) =>
      new TextDecoder('utf-16le').decode(Uint16Array.from(bytes, (byte) => table[byte] ?? 0)).replaceAll('\x85', '\n');
  try {
    const decoder = new TextDecoder(encoding.replace(/^utf-?16le$/i, 'utf-16le'));
    return (bytes) => decoder.decode(bytes);
  } catch {
    return undefined;
  }
}
