import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import NativeParser from 'tree-sitter';
import { Language, Parser as WasmParser } from 'web-tree-sitter';
import grammar from '../bindings/node/index.mjs';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const native = new NativeParser();
native.setLanguage(grammar);

await WasmParser.init();
const wasmLanguage = await Language.load(pathOf('../tree-sitter-ti-linker.wasm'));
const wasm = new WasmParser().setLanguage(wasmLanguage);

const samples = readdirSync(pathOf('samples')).map((name) => ({
  name,
  text: readFileSync(pathOf(`samples/${name}`), 'utf8'),
}));

function describe(node) {
  const children = node.children.map(describe).join(' ');
  return `(${node.type} ${node.startIndex}-${node.endIndex} ${children})`;
}

/** Error recovery belongs to the runtime, whose two versions differ, so a faulty tree is a verdict. */
function outcome(parser, text) {
  const tree = parser.parse(text);
  const result = tree.rootNode.hasError ? 'faulty' : describe(tree.rootNode);
  tree.delete?.();
  return result;
}

for (const { name, text } of samples) {
  test(`parser.c and the wasm give one sound tree for ${name}`, () => {
    assert.notEqual(outcome(native, text), 'faulty');
    assert.equal(outcome(wasm, text), outcome(native, text));
  });

  test(`they agree on ${name} with any one token left out`, () => {
    for (const { 0: token, index } of text.matchAll(/\w+|\S/g)) {
      const damaged = text.slice(0, index) + text.slice(index + token.length);
      assert.equal(outcome(wasm, damaged), outcome(native, damaged), `without offset ${index}`);
    }
  });
}

test('the wasm has as many states, symbols and fields as parser.c', () => {
  const source = readFileSync(pathOf('../src/parser.c'), 'utf8');
  const defined = (name) => Number(new RegExp(`#define ${name} (\\d+)`).exec(source)[1]);
  assert.equal(wasmLanguage.stateCount, defined('STATE_COUNT'));
  assert.equal(wasmLanguage.nodeTypeCount, defined('SYMBOL_COUNT') + defined('ALIAS_COUNT'));
  assert.equal(wasmLanguage.fieldCount, defined('FIELD_COUNT'));
});
