import { timetableOf } from '../../workload/calendar/timetable.ts';
import { advance } from '../../workload/plan/advance.ts';
import { takeReport } from '../../workload/plan/attempt-reports.ts';
import { dispatchReady } from '../../workload/plan/dispatch.ts';
import { messageOf } from '../../workload/plan/job-view.ts';
import { obey, orderFor, rerunOrders } from '../../workload/plan/orders.ts';
import { Plan } from '../../workload/plan/plan.ts';
import { replan } from '../../workload/plan/replan.ts';
import { submitStream } from '../../workload/plan/submit.ts';
import { capacityOf } from '../../workload/plan/usage.ts';
import { waitingFor } from '../../workload/plan/waiting-for.ts';
import { endReport } from './raw-agent.js';

export const NOON = Date.parse('2027-03-01T12:00:00Z');
export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

/** A plan with no store and no agents behind it. Jobs are named `job` in occurrence `s`, else `occurrence.job`. */
export class PurePlan {
  plan = new Plan();
  now = NOON;
  events = [];
  /** Called with each event, while the plan stands as that event left it. */
  onEvent;

  constructor({ agents = [{ name: 'A', slots: 10 }], resources = [], workstations = [] } = {}) {
    this.agentsFor = (key) => agents.filter(({ name, pool }) => ['', name, pool].includes(key.replace('!', '')));
    this.plan.capacity = capacityOf(resources, workstations);
    const apply = this.plan.apply.bind(this.plan);
    this.plan.apply = (event) => {
      apply(event);
      this.events.push(event);
      this.onEvent?.(event);
    };
  }

  decide(decided = []) {
    const [{ plan }, from] = [this, this.events.length];
    for (advance(plan, decided, this.now); plan.graph.unsearched.size > 0; advance(plan, [], this.now)) {
      for (const reference of plan.graph.unsearched) plan.graph.searched(reference);
    }
    dispatchReady(plan, this.agentsFor, this.now);
    return this.events.slice(from);
  }

  submit(stream, id = stream.name.toLowerCase()) {
    const origin = { id, definitionId: null, key: null, submittedBy: 'test', zone: 'UTC' };
    this.decide([submitStream(stream, { ...origin, scheduledAt: this.now, submittedAt: this.now })]);
    return this;
  }

  schedule(definition, key = definition.name) {
    const timetable = definition && timetableOf(definition, () => undefined, 'UTC');
    const schedule = definition && { key, version: 'v', definitionId: 'd', definition, timetable, deciders: {} };
    return this.decide(replan(this.plan, { key, wanted: schedule, from: this.now, due: [] }, this.now));
  }

  /** Lets time pass, waking at each time that the plan asks for. */
  pass(ms) {
    const end = this.now + ms;
    for (let at; (at = this.plan.agenda.nextAt()) <= end; this.decide()) this.now = Math.max(this.now, at);
    this.now = end;
    return this;
  }

  /** Lets time pass with nobody there. */
  sleep(ms) {
    this.now += ms;
    return this.decide();
  }

  job(path) {
    const [name, occurrence = 's'] = path.split('.').reverse();
    return this.plan.jobsOf(occurrence).find(({ definition }) => definition.name === name);
  }

  report(path, report) {
    return this.decide(takeReport(this.plan, this.job(path), report, this.now));
  }

  start(path) {
    return this.report(path, { type: 'started', attempt: this.job(path).attempt.id, at: this.now, pid: 1 });
  }

  end(path, status = 'SUCC', fields = {}) {
    const { id, startedAt } = this.job(path).attempt;
    const result = { status, returnCode: status === 'SUCC' ? 0 : 1, at: this.now, startedAt: startedAt ?? this.now };
    return this.report(path, endReport(id, { ...result, ...fields }));
  }

  command(command, path, value) {
    return this.decide(obey(this.plan, orderFor(command, this.job(path), value), this.now));
  }

  commandAll(command, occurrence = 's', value = undefined) {
    return this.decide(obey(this.plan, { command, occurrence, value }, this.now));
  }

  rerunFrom(path, occurrence = this.job(path).occurrenceId) {
    const orders = rerunOrders(this.plan, occurrence, path && this.job(path));
    return this.decide([...orders.values()].flatMap((order) => obey(this.plan, order, this.now)));
  }

  waits(path) {
    return waitingFor(this.plan, this.job(path), this.agentsFor, this.now).map(({ text }) => text);
  }

  message(path) {
    return messageOf(this.job(path));
  }

  /** Those of the jobs, then that of the occurrence. */
  statuses(id = 's') {
    return [...this.plan.jobsOf(id), this.plan.occurrence(id)].map(({ status }) => status).join(' ');
  }

  /** Earliest first. */
  runs() {
    return this.plan.occurrences().sort((a, b) => a.scheduledAt - b.scheduledAt);
  }
}

/** One stream, submitted at noon. Options that are not the plan's are the stream's. */
export function planOf(jobs, { agents, resources, workstations, ...stream } = {}) {
  return new PurePlan({ agents, resources, workstations }).submit({ name: 'S', ...stream, jobs });
}
