import type { Repeat, Routine } from '../../program/program';
import { StatementCode, type ProgramCode } from './statement-code';
import { TightLoop } from './tight-loop';
import { ValueCode } from './value-code';

/** Writes one function as JavaScript. */
export function routineCode(routine: Routine, index: number, program: ProgramCode): string {
  const values = new ValueCode(program.links, program.hasWideValues);
  const body = new RoutineCode(index, program, values).list(routine.body);
  const variables = Array.from({ length: routine.variables }, (_, k) => `v${k} = NaN`);
  const parameters = ['slots', ...variables.slice(0, routine.parameters)];
  const locals = [
    'frame = calls.pointer',
    ...variables.slice(routine.parameters),
    ...values.temporaryDeclarations(),
  ];
  return `function routine(${parameters.join(', ')}) {
    var ${locals.join(', ')};
    ${body}
    return NaN;
  }`;
}

class RoutineCode extends StatementCode {
  /** Offers each stretch to the loop's tight form first. */
  protected override stretch(loop: Repeat, at: string, stop: string): string {
    const plain = super.stretch(loop, at, stop);
    const tight = TightLoop.of(loop, this.routine, this.program);
    if (!tight) return plain;
    const name = this.links.nameOf(tight);
    const passed = tight.variables.map((index, k) => `${name}.values[${k}] = v${index};`);
    const returned = tight.variables.map((index, k) => `v${index} = ${name}.values[${k}];`);
    return `if (${name}.takes(${stop} - ${at})) {
      ${passed.join(' ')}
      ${name}.run(slots, frame, ${stop} - ${at});
      ${returned.join(' ')}
      ${at} = ${stop};
    }
    ${plain}`;
  }
}
