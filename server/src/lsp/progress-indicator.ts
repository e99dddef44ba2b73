import type { Connection, WorkDoneProgressServerReporter } from 'vscode-languageserver';
import type { Progress } from '../analysis/options';
import { describeProgress } from './progress-wording';

/** Work that ends sooner shows nothing, or the status bar would flicker at every keystroke. */
const QUIET_MILLISECONDS = 500;

/** Shows one piece of long work in the editor. */
export class ProgressIndicator {
  private readonly timer = setTimeout(() => void this.begin(), QUIET_MILLISECONDS);
  private reporter: WorkDoneProgressServerReporter | undefined;
  private message: string | undefined;
  private ended = false;

  constructor(
    private readonly connection: Connection,
    private readonly onCancel: () => void,
  ) {}

  report(progress: Progress): void {
    this.message = describeProgress(progress);
    this.reporter?.report(this.message);
  }

  end(): void {
    this.ended = true;
    clearTimeout(this.timer);
    this.reporter?.done();
    this.reporter = undefined;
  }

  private async begin(): Promise<void> {
    // A client may refuse the token; the work goes on unseen.
    this.reporter = await this.connection.window.createWorkDoneProgress().catch(() => undefined);
    this.reporter?.begin('Stallscope', undefined, this.message, true);
    this.reporter?.token.onCancellationRequested(this.onCancel);
    if (this.ended) this.end();
  }
}
