import { codePage, type Decoder } from './code-page.ts';

export type OutputDecoder = Decoder;

/** Turns a job's output into text, by the encoding that the job declares. */
export function outputDecoder(encoding = 'utf-8'): OutputDecoder {
  return codePage(encoding).decoder();
}
