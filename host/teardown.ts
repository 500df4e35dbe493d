/** The steps that undo a start, run in reverse. A start that fails halfway runs them too. */
export class Teardown {
  readonly #steps: (() => unknown)[] = [];

  static async guard<Started>(start: (teardown: Teardown) => Promise<Started>): Promise<Started> {
    const teardown = new Teardown();
    try {
      return await start(teardown);
    } catch (error) {
      await teardown.run();
      throw error;
    }
  }

  add(step: () => unknown): void {
    this.#steps.push(step);
  }

  readonly run = async (): Promise<void> => {
    for (let step; (step = this.#steps.pop());) await step();
  };
}
