import * as vscode from 'vscode';
import { withoutLinks } from '../../server/src/service/markdown';
import { causeOf, wasAbandoned } from './requests';
import type { ProjectFocus, Subject } from './project-focus';

/** A command about the project in focus. `failure` is a clause: "cannot fit the timings". */
export function projectCommand(
  focus: ProjectFocus,
  command: string,
  failure: string,
  run: (subject: Subject) => Promise<void>,
): vscode.Disposable {
  return vscode.commands.registerCommand(command, async () => {
    const { subject } = focus;
    if (!subject) {
      void vscode.window.showInformationMessage('Open a C file or a linker command file first.');
      return;
    }
    try {
      await run(subject);
    } catch (error) {
      if (wasAbandoned(error)) return;
      void vscode.window.showErrorMessage(
        withoutLinks(`Stallscope ${failure}: ${causeOf(error)}.`),
      );
    }
  });
}
