import type { Analysis } from '../../analysis/analysis';
import type { Finding } from '../finding';

export function linkerSyntax({ link }: Analysis): Finding[] {
  return link.script.problems.map(({ span, message }) => ({
    rule: 'linker-syntax',
    severity: 'error',
    span,
    message,
    related: [],
    symbols: [],
  }));
}
