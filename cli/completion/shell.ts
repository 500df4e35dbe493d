export interface Candidate {
  readonly value: string;
  readonly description: string;
}

export interface Suggestions {
  /** The `--option=` that the word starts with, or nothing. */
  readonly lead: string;
  /** The rest of the word so far, with which every candidate starts. */
  readonly start: string;
  readonly candidates: Candidate[];
  /** Whether a file's name fits too. */
  readonly files: boolean;
}

/** Candidates are users' text: a script must pass them on as data, and never expand them. */
export interface Shell {
  readonly script: string;
  /** From what the script passes to the words after `outrider`, unquoted. The last is the one to complete. */
  wordsOf(typed: readonly string[]): string[];
  linesOf(suggestions: Suggestions, typed: readonly string[]): string[];
}
