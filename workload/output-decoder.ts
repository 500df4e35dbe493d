import iconv from 'iconv-lite';

export interface OutputDecoder {
  /** Keeps back a character that is not yet whole. */
  write(bytes: Buffer): string;
  end(): string | undefined;
}

/** Turns a job's output into text, by the encoding that the job declares. */
export function outputDecoder(encoding = 'utf-8'): OutputDecoder {
  return iconv.getDecoder(encoding, { stripBOM: false });
}
