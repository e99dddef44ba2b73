import type { CallModels } from './call-model';
import { STANDARD_MODELS, standardFallback } from './standard';

/** Every call that is replaced by a model of what it does. */
export function callModels(): CallModels {
  return {
    modelOf: (name, hasSource) =>
      hasSource ? undefined : (STANDARD_MODELS.get(name) ?? standardFallback(name)),
    constantNamed: () => undefined,
  };
}
