import { sqlText, type Pase } from './pase.ts';

/** What SQL tells of one job, by its qualified name. */
export class JobQueries {
  readonly #name: string;
  readonly #user: string;

  constructor(
    private readonly pase: Pase,
    job: string,
  ) {
    [this.#name, this.#user] = [sqlText(job), sqlText(job.split('/')[1] ?? '')];
  }

  /** `status` is *JOBQ, *ACTIVE or *OUTQ, and empty for a job that has gone. */
  async state(): Promise<{ status: string; waitsForReply: boolean }> {
    const [row] = await this.pase.rows(
      { status: 'V_JOB_STATUS', active: 'V_ACTIVE_JOB_STATUS' },
      `TABLE(QSYS2.GET_JOB_INFO(${this.#name})) J`,
    );
    const status = String(row?.status ?? '').trim();
    return {
      status: ['*JOBQ', '*ACTIVE', '*OUTQ'].includes(status) ? status : '',
      waitsForReply: String(row?.active).trim() === 'MSGW',
    };
  }

  /** Undefined if the system has no record of how the job ended. */
  async end(): Promise<{ isNormal: boolean; severity: number; cause: string } | undefined> {
    const columns = { completion: 'COMPLETION_STATUS', severity: 'JOB_END_SEVERITY', reason: 'JOB_END_REASON' };
    const [row] = await this.pase.rows(
      columns,
      `TABLE(QSYS2.JOB_INFO(JOB_USER_FILTER => ${this.#user})) J WHERE JOB_NAME = ${this.#name}`,
    );
    if (row?.completion)
      return {
        isNormal: row.completion === 'NORMAL',
        severity: Number(row.severity) || 50,
        cause: String(row.reason ?? ''),
      };
    // The history log outlives the job. Its text is in the system's language, but the end code is always the last number.
    const history = `TABLE(QSYS2.HISTORY_LOG_INFO(START_TIME => CURRENT TIMESTAMP - 1 DAY)) H WHERE MESSAGE_ID = 'CPF1164' AND FROM_JOB = ${this.#name}`;
    const [entry] = await this.pase.rows({ text: 'MESSAGE_TEXT' }, history);
    const code = /(\d+)\D*$/.exec(String(entry?.text ?? ''))?.[1];
    return code === undefined ? undefined : { isNormal: Number(code) < 20, severity: 50, cause: `end code ${code}` };
  }

  async children(): Promise<string[]> {
    const rows = await this.pase.rows(
      { job: 'JOB_NAME' },
      `TABLE(QSYS2.JOB_INFO(JOB_USER_FILTER => ${this.#user})) J WHERE SUBMITTER_JOB_NAME = ${this.#name}`,
    );
    return rows.map(({ job }) => String(job));
  }

  async inquiry(): Promise<{ id: string; key: string; text: string } | undefined> {
    const where = `MESSAGE_QUEUE_NAME = 'QSYSOPR' AND MESSAGE_TYPE = 'INQUIRY' AND FROM_JOB = ${this.#name}`;
    const columns = { id: 'MESSAGE_ID', key: 'HEX(MESSAGE_KEY)', text: 'MESSAGE_TEXT' };
    const rows = await this.pase.rows(
      columns,
      `QSYS2.MESSAGE_QUEUE_INFO WHERE ${where}`,
      'ROW_NUMBER() OVER (ORDER BY MESSAGE_TIMESTAMP)',
    );
    const { id, key, text } = rows.at(-1) ?? {};
    return /^[0-9A-F]{8}$/.test(String(key))
      ? { id: String(id ?? ''), key: String(key), text: String(text) }
      : undefined;
  }

  async spooledFiles(): Promise<{ name: string; number: number }[]> {
    const from = `QSYS2.OUTPUT_QUEUE_ENTRIES_BASIC WHERE JOB_NAME = ${this.#name}`;
    const rows = await this.pase.rows({ name: 'SPOOLED_FILE_NAME', number: 'FILE_NUMBER' }, from, 'FILE_NUMBER');
    return rows.map(({ name, number }) => ({ name: String(name), number: Number(number) }));
  }

  async spooledLines(name: string, number: number): Promise<string[]> {
    const from = `TABLE(SYSTOOLS.SPOOLED_FILE_DATA(JOB_NAME => ${this.#name}, SPOOLED_FILE_NAME => ${sqlText(name)}, SPOOLED_FILE_NUMBER => ${number})) S`;
    return (await this.pase.rows({ line: 'RTRIM(SPOOLED_DATA)' }, from, 'ORDINAL_POSITION')).map(({ line }) =>
      String(line ?? ''),
    );
  }

  /** For a job whose log has not been spooled. */
  async logLines(): Promise<string[]> {
    const columns = { id: 'MESSAGE_ID', type: 'MESSAGE_TYPE', severity: 'SEVERITY', text: 'MESSAGE_TEXT' };
    const rows = await this.pase.rows(columns, `TABLE(QSYS2.JOBLOG_INFO(${this.#name})) L`, 'ORDINAL_POSITION');
    return rows.map(({ id, type, severity, text }) => [id ?? '*NONE', type, severity, text].join('  '));
  }
}
