import type { NativeSettings } from './native-schema.ts';

/** A script is a batch file, unless its `#!` line names PowerShell or another program on PATH. */
export function windowsInvocation(
  { script, program = '', args = [] }: NativeSettings,
  place: (name: string, text: string) => string,
): string[] {
  if (script === undefined) return [program, ...args];
  const interpreter = /^#![ \t]*(?:\S*[/\\]env[ \t]+)?(?:\S*\/)?(\S+)/.exec(script)?.[1];
  const text = script.replace(/\r?\n/g, '\r\n');
  if (interpreter === undefined) return [place('script.cmd', `@echo off\r\nchcp 65001 >nul\r\n${text}\r\n`), ...args];
  if (!/^(powershell|pwsh)(\.exe)?$/i.test(interpreter)) return [interpreter, place('script', script), ...args];
  // Without the mark, Windows PowerShell reads a script in the system's code page.
  return [interpreter, ...POWERSHELL_FLAGS, place('script.ps1', `\uFEFF${text}`), ...args];
}

export const POWERSHELL_FLAGS = ['-NoProfile', '-NonInteractive', '-ExecutionPolicy', 'Bypass', '-File'];
