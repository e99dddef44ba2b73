import { VendorModels, type VendorInputs } from '../vendor/vendor-models';
import type { CallModels } from './call-model';
import { STANDARD_MODELS, standardFallback } from './standard';

/** Every call that is replaced by a model of what it does. */
export function callModels(inputs: VendorInputs): CallModels {
  const vendor = new VendorModels(inputs);
  return {
    modelOf: (name, hasSource, argumentCount) =>
      vendor.modelOf(name, hasSource, argumentCount) ??
      (hasSource ? undefined : (STANDARD_MODELS.get(name) ?? standardFallback(name))),
    constantNamed: (name) => vendor.constantNamed(name),
    registerNamed: (...given) => vendor.registerNamed(...given),
    afterStore: (...given) => vendor.afterStore(...given),
  };
}
