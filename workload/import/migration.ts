import type { Path } from '../definitions/finding.ts';
import type { WorkloadDocument } from '../definitions/workload-schema.ts';

/** Reads one of the formats that people bring into the native model. The usual checks follow. */
export interface Reader {
  /** For people: "a crontab". */
  readonly format: string;
  /** By content alone, and in time that does not grow with the square of its length. */
  recognises(text: string): boolean;
  /** It goes on after an error, so that all of them come in one pass. */
  read(source: Source, migration: Migration): WorkloadDocument;
}

export type DateOrder = 'mdy' | 'dmy' | 'ymd';

export interface Source {
  /** The file's name without its folder; "-" for standard input. */
  readonly name: string;
  /** Decoded, with plain line feeds. */
  readonly text: string;
  /** For dates with slashes. Default: mdy. */
  readonly dateOrder?: DateOrder;
  readonly startOfDay?: string;
  /** Another file of the same folder, by its name in any letter case, with or without its extension. */
  readonly sibling: (name: string) => Omit<Source, 'sibling'> | undefined;
}

export interface Remark {
  /** `kept` is for a construct that is carried along and has no effect. */
  readonly severity: 'error' | 'warning' | 'kept';
  readonly offset: number;
  readonly message: string;
}

/** Past this a file is not of the format that it seemed, and reading on helps nobody. */
export const MAX_IMPORT_ERRORS = 1000;

export class TooManyErrors extends Error {}

/** What a reader has to say about one file, and where in it each definition is written. Places are offsets in its text. */
export class Migration {
  readonly remarks: Remark[] = [];
  #errors = 0;
  readonly #places = new WeakMap<object, { offset?: number; keys?: Map<string | number, number> }>();

  /** Also for whatever is unsupported and would change when or whether a job runs. */
  error(offset: number, message: string): void {
    this.remarks.push({ severity: 'error', offset, message });
    if (++this.#errors >= MAX_IMPORT_ERRORS) throw new TooManyErrors();
  }

  /** For what is converted, but may not do quite what it did. */
  warn(offset: number, message: string): void {
    this.remarks.push({ severity: 'warning', offset, message });
  }

  /** Carries a construct along in its owner's `kept`, and lists it as having no effect. */
  keep(owner: { kept?: Record<string, string> }, offset: number, keyword: string, value: string, why?: string): void {
    const earlier = owner.kept && Object.hasOwn(owner.kept, keyword) ? owner.kept[keyword] : undefined;
    owner.kept = { ...owner.kept, [keyword]: earlier === undefined ? value : `${earlier}\n${value}` };
    this.noEffect(offset, keyword, why);
  }

  noEffect(offset: number, construct: string, why?: string): void {
    this.remarks.push({ severity: 'kept', offset, message: `${construct} has no effect${why ? `: ${why}` : ''}` });
  }

  /** Says where an object or a list is written, or one key of it, so that the later checks can point there. */
  place<Value extends object>(value: Value, offset: number, key?: string | number): Value {
    const place = this.#places.get(value) ?? {};
    this.#places.set(value, place);
    if (key === undefined) place.offset = offset;
    else (place.keys ??= new Map()).set(key, offset);
    return value;
  }

  /** The place of the value at `path`, or else of the nearest one around it. */
  offsetOf(root: object, path: Path): number {
    let [value, offset]: [unknown, number] = [root, 0];
    for (const step of [...path, '']) {
      if (typeof value !== 'object' || value === null) break;
      const place = this.#places.get(value);
      offset = place?.keys?.get(step) ?? place?.offset ?? offset;
      value = (value as Record<string | number, unknown>)[step];
    }
    return offset;
  }
}
