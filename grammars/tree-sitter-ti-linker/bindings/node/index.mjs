import { createRequire } from 'node:module';

const load = createRequire(import.meta.url);

export default {
  name: 'ti_linker',
  language: load('../../build/Release/tree_sitter_ti_linker_binding.node').language,
  nodeTypeInfo: load('../../src/node-types.json'),
};
