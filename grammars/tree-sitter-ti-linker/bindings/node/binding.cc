#include <napi.h>

struct TSLanguage;
extern "C" TSLanguage *tree_sitter_ti_linker();

// The tree-sitter package takes only a language that carries this tag.
static const napi_type_tag LANGUAGE_TAG = {0x8AF2E5212AD58ABF, 0xD5006CAD83ABBA16};

static Napi::Object Init(Napi::Env env, Napi::Object exports) {
  auto language = Napi::External<TSLanguage>::New(env, tree_sitter_ti_linker());
  language.TypeTag(&LANGUAGE_TAG);
  exports["language"] = language;
  return exports;
}

NODE_API_MODULE(tree_sitter_ti_linker_binding, Init)
