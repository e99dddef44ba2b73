#!/bin/sh
# Rebuilds src/ and the WebAssembly parser from grammar.js.
# Needs tree-sitter-cli 0.25, and clang with lld and wasi-libc (set CLANG if it is not clang-19).
set -eu
cd "$(dirname "$0")"

tree-sitter generate --abi 15
"${CLANG:-clang-19}" --target=wasm32-wasi -Os -fPIC -fvisibility=hidden -nostdlib -shared -Isrc \
  -Wl,--export=tree_sitter_ti_linker,--allow-undefined,--no-entry,--strip-debug \
  src/parser.c -o tree-sitter-ti-linker.wasm
chmod a-x tree-sitter-ti-linker.wasm
