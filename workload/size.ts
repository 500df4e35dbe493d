const UNITS = ['b', 'kb', 'mb', 'gb', 'tb'];

export const SIZE_PATTERN = '^([0-9]{1,9}(?:\\.[0-9]{1,9})?) ?([kKmMgGtT]?)(?:[iI]?[bB])$';
export const SIZE_RULE = 'a number with a unit (B, KB, MB, GB or TB), such as 500MB';

/** Bytes, from text that matches SIZE_PATTERN. Each unit is 1,024 of the one before. */
export function parseSize(text: string): number {
  const [, amount = '', prefix = ''] = new RegExp(SIZE_PATTERN).exec(text) ?? [];
  return Math.round(Number(amount) * 1024 ** UNITS.indexOf(`${prefix.toLowerCase()}b`));
}

export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power]?.toUpperCase() ?? ''}`;
}
