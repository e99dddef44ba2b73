// A thread that runs the simulations that it is offered, unless they are withdrawn first.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { Cancelled } from '../options';
import { runJob } from './job';
import { State, Ticket, type Answer, type Offer } from './ticket';

const answers = workerData as MessagePort;

parentPort?.on('message', ({ key, job, ticket }: Offer) => {
  if (Atomics.compareExchange(ticket, Ticket.state, State.open, State.running) !== State.open)
    return;
  const poll = (): void => {
    Atomics.add(ticket, Ticket.pulse, 1);
    if (Atomics.load(ticket, Ticket.state) === State.withdrawn) throw new Cancelled();
  };
  try {
    answers.postMessage({ key, simulation: runJob(job, poll) } satisfies Answer);
  } catch {
    // With no answer the analysing thread runs the job itself, and reports what goes wrong.
  }
  Atomics.store(ticket, Ticket.state, State.finished);
  Atomics.notify(ticket, Ticket.state);
});
