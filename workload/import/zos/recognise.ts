import { textOf } from '../../tailoring/lines.ts';
import { hasDefinitions, isOtherFormat } from '../other-formats.ts';
import { IBM_I_COMMAND, JCL_STATEMENT } from './member-job.ts';
import { recordsOf } from './records.ts';

const HEAD_LENGTH = 100_000;
const MARKER = /^[ \t]*\/\/(?:\*[%> ]OPC|[ \t]*(?:END[ \t]*)?JOBREC)\b/im;
const STATEMENT = /^(?:VARSUB|JOBREC|RECOVERY)(?:\s|\/\*|$)/i;
const COMMAND_KEYWORD = /^[ \t]*(?:\w+[ \t]+)?JOB(?:SCR|CMD)[ \t]*\(/im;

export function isMember(text: string): boolean {
  const start = headOf(text).trimStart();
  // No other format starts with two slashes.
  if (start.startsWith('//')) return MARKER.test(text) || JCL_STATEMENT.test(start);
  // "SUBMIT: CMD(...)" has the looks of a YAML key.
  if (IBM_I_COMMAND.test(start)) return /^.{0,200}?(?:\w\(|\s-\w)/.test(start) && !hasDefinitions(text);
  return MARKER.test(text) && !isOtherFormat(text);
}

export function isScriptLibraryMember(text: string): boolean {
  const start = afterComments(headOf(text));
  return (STATEMENT.test(start) || COMMAND_KEYWORD.test(start)) && !MARKER.test(text) && !isOtherFormat(start);
}

/** Every file is offered to every reader, and a large workload file should not be taken apart each time. */
function headOf(text: string): string {
  return textOf(recordsOf(text.slice(0, HEAD_LENGTH)));
}

function afterComments(text: string): string {
  let rest = text.trimStart();
  while (rest.startsWith('/*')) {
    const end = rest.indexOf('*/', 2);
    rest = rest.slice(end < 0 ? 2 : end + 2).trimStart();
    if (end < 0) break;
  }
  return rest;
}
