// Z3 is large, so only `tactus verify` loads it.
#include <z3.h>

// Runs commands of SMT-LIB. The answer is valid until the next call.
extern "C" [[gnu::visibility("default")]] const char* tactusEvaluate(const char* script) {
  static Z3_context context = [] {
    Z3_config settings = Z3_mk_config();
    Z3_context made = Z3_mk_context(settings);
    Z3_del_config(settings);
    // Errors are then part of the answer.
    Z3_set_error_handler(made, nullptr);
    return made;
  }();
  return Z3_eval_smtlib2_string(context, script);
}
