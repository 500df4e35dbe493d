// Any of these formats can hold a script, and so any line at all. What gives them away is how they start.
const OPENINGS = [
  /^(?:[{<]|\[\s*(?:[{["\]]|$))/,
  /^(?:---|%YAML|%TAG|[-?](?:\s|$)|[!&]\S|[|>][-+\d]*$)/,
  /^(?:"[^"]*"|'[^']*'|[\w$.-]+)\s*:(?:\s|$)/,
  /^\$[a-z]+\s*$/i,
  /^(?:schedule|cpuname|cpuclass|vartable|username|runcyclegroup|eventrule|domain|folder)\s+\S/i,
];
const WORKLOAD_KEY = /^(?:streams|calendars|tables|members|templates|workstations|resources)[ \t]*:(?:\s|$)/m;
const COMPOSER_LINE =
  /^[ \t]*(?:(?:docommand|scriptname|streamlogon)[ \t]|schedule[ \t]+[^\s=]+[ \t]*$|\$(?:jobs|calendars?|parms?|prompts?|resources?)[ \t]*$)/im;

/** Whether a text is YAML, JSON, XML or composer's language, for the readers of formats that have no opening of their own. */
export function isOtherFormat(text: string): boolean {
  const first = /^[ \t]*([^\s#].*)/m.exec(text)?.[1] ?? '';
  return OPENINGS.some((opening) => opening.test(first)) || hasDefinitions(text);
}

export function hasDefinitions(text: string): boolean {
  return WORKLOAD_KEY.test(text) || COMPOSER_LINE.test(text);
}
