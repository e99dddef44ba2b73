import type { Token } from '../syntax/tokens';
import type { Unit } from './unit';

/** Lists the loops written in `tokens`, each by its header. */
export function skipLoops(unit: Unit, tokens: Token[], reason: string): void {
  let openDoLoops = 0;
  tokens.forEach((token, index) => {
    const endsDoLoop =
      token.text === 'while' && openDoLoops > 0 && [';', '{}'].includes(tokens[index - 1].text);
    if (endsDoLoop) openDoLoops--;
    else if (token.kind === 'keyword' && ['for', 'while', 'do'].includes(token.text)) {
      if (token.text === 'do') openDoLoops++;
      const header =
        tokens[index + 1]?.text === '()' && token.text !== 'do' ? tokens[index + 1] : token;
      unit.result.skippedLoops.push({
        span: unit.span({ start: token.start, end: header.end }),
        reason,
      });
    }
    skipLoops(unit, token.inner, reason);
  });
}
