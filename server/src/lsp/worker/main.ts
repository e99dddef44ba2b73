import { parentPort, workerData } from 'node:worker_threads';
import { Cancelled } from '../../analysis/options';
import { SimulationPool } from '../../analysis/parallel/pool';
import { InputError } from '../../project/errors';
import type { WorkerData, WorkerMessage, WorkerRequest } from './messages';
import { REQUESTS } from './requests';
import { Session } from './session';

type Handler = (session: Session, params: unknown) => unknown;

const { cancelFlag } = workerData as WorkerData;
const send = (message: WorkerMessage): void => parentPort?.postMessage(message);
const session = new Session(
  {
    isCancelled: () => Atomics.load(cancelFlag, 0) !== 0,
    onProgress: (progress) => send({ kind: 'progress', progress }),
    pool: new SimulationPool(new URL('simulator.js', import.meta.url)),
  },
  (interim) => send({ kind: 'interim', interim }),
);

async function answer({ changes, name, params }: WorkerRequest): Promise<WorkerMessage> {
  try {
    for (const change of changes) session.apply(change);
    return { kind: 'result', value: await (REQUESTS[name] as Handler)(session, params) };
  } catch (error) {
    if (error instanceof Cancelled) return { kind: 'cancelled' };
    if (error instanceof InputError) return { kind: 'failure', message: error.message };
    const stack = (error instanceof Error && error.stack) || String(error);
    return { kind: 'failure', message: `internal error: ${String(error)}`, stack };
  }
}

parentPort?.on('message', (request: WorkerRequest) => void answer(request).then(send));
