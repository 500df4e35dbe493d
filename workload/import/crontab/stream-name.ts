const WRAPPERS =
  /^(?:test|command|exec|env|nice|ionice|nohup|timeout|flock|chronic|sudo|(?:ba|da|k|z)?sh|python\d?|perl|php|ruby|node)$/;

/**
 * FILE_PROGRAM_HASH. Stored streams go by these names, so a change to how they are made would have every entry run
 * twice after the next apply. The schedule, the line's place and the variables play no part.
 */
export function streamName(file: string, user: string | undefined, command: string): string {
  const words = [slug(file) || 'CRONTAB', slug(programIn(command)), hash([file, user ?? '', command].join('\n'))];
  return words.filter(Boolean).join('_');
}

function programIn(command: string): string {
  const steps = command.slice(0, 1000).split(/&&|\|\||;/);
  const step = steps.find((text) => !/^[\s({]*(?:cd|test|\[|\.|source|sleep|umask)\s/.test(text)) ?? '';
  const words = step.split(/[\s(){}'"]+/).filter((word) => /^[^-\d<>|&]/.test(word) && !/=|\.lock$/.test(word));
  const names = words.map((word) => word.slice(word.lastIndexOf('/') + 1));
  return (names.find((name) => !WRAPPERS.test(name)) ?? names[0] ?? '').replace(/\.\w{1,4}$/, '');
}

function slug(text: string): string {
  return (text.toUpperCase().match(/[A-Z0-9]+/g) ?? []).join('_').slice(0, 24).replace(/_$/, '');
}

/** FNV-1a. */
function hash(text: string): string {
  let value = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) value = Math.imul(value ^ text.charCodeAt(index), 0x01000193);
  return (value >>> 0).toString(16).toUpperCase().padStart(8, '0');
}
