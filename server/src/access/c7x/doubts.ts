import { StreamDoubt } from '#simcore/c7x/service';

/** The sentence for a guess of kind `stream`. */
export function streamSentence(doubt: StreamDoubt | undefined, unit = 'a stream'): string {
  const assumed = 'one vector after another is assumed';
  switch (doubt) {
    case StreamDoubt.notOpened:
      return `No analysed code opens ${unit} before this use; ${assumed}.`;
    case StreamDoubt.approximateMode:
      return `The template of ${unit} uses a mode whose addresses are modelled only roughly.`;
    default:
      return `The template of ${unit} holds values that are not known; ${assumed}.`;
  }
}
