import { c7xModelOf } from '../c7x/models';
import { VendorModels, type VendorInputs } from '../vendor/vendor-models';
import type { CallModels } from './call-model';
import { kernelModelOf } from './kernels/kernel-models';
import { STANDARD_MODELS, standardFallback } from './standard';

/** Every call that is replaced by a model of what it does. */
export function callModels(inputs: VendorInputs): CallModels {
  const vendor = new VendorModels(inputs);
  return {
    modelOf: (name, hasSource, argumentCount) =>
      (inputs.device.c7x && c7xModelOf(inputs.device, name, hasSource)) ??
      vendor.modelOf(name, hasSource, argumentCount) ??
      (hasSource
        ? undefined
        : (STANDARD_MODELS.get(name) ??
          kernelModelOf(name, argumentCount, inputs.device) ??
          standardFallback(name))),
    constantNamed: (name) => vendor.constantNamed(name),
    registerNamed: (...given) => vendor.registerNamed(...given),
    afterLoad: (...given) => vendor.afterLoad(...given),
    afterStore: (...given) => vendor.afterStore(...given),
  };
}
