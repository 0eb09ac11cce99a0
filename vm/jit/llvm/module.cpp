// From a request to machine code, through LLVM's ORC. The translator writes SSA with its types
// already settled, so none of LLVM's slow optimising passes is run.
#include <llvm-c/Analysis.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>

#include <stdexcept>

#include <llvm-c/Support.h>
#include <array>
#include "vm/jit/llvm/translator.hpp"

namespace tactus::vm::jit {
namespace {

std::string taken(char* message) {
  std::string text = message != nullptr ? message : "";
  LLVMDisposeMessage(message);
  return text;
}

void check(LLVMErrorRef error) {
  if (error == nullptr) return;
  char* message = LLVMGetErrorMessage(error);
  const std::string text = message;
  LLVMDisposeErrorMessage(message);
  throw std::runtime_error("LLVM: " + text);
}

LLVMOrcLLJITRef makeEngine() {
  // The first pass can recurse for ever on a cycle of phis. The others take a fifth of the time,
  // and gain this code nothing.
  const std::array settings = {"tactus",
                               "-disable-adv-copy-opt",
                               "-disable-cgp",
                               "-disable-lsr",
                               "-enable-misched=false",
                               "-disable-branch-fold",
                               "-disable-constant-hoisting"};
  LLVMParseCommandLineOptions(static_cast<int>(settings.size()), settings.data(), nullptr);
  if (LLVMInitializeNativeTarget() != 0 || LLVMInitializeNativeAsmPrinter() != 0)
    throw std::runtime_error("LLVM doesn't know this processor");
  const std::string triple = taken(LLVMGetDefaultTargetTriple());
  LLVMTargetRef target = nullptr;
  char* problem = nullptr;
  if (LLVMGetTargetFromTriple(triple.c_str(), &target, &problem) != 0)
    throw std::runtime_error("LLVM: " + taken(problem));
  LLVMOrcLLJITBuilderRef builder = LLVMOrcCreateLLJITBuilder();
  LLVMOrcLLJITBuilderSetJITTargetMachineBuilder(
      builder, LLVMOrcJITTargetMachineBuilderCreateFromTargetMachine(LLVMCreateTargetMachine(
                   target, triple.c_str(), taken(LLVMGetHostCPUName()).c_str(),
                   taken(LLVMGetHostCPUFeatures()).c_str(), LLVMCodeGenLevelLess, LLVMRelocPIC,
                   LLVMCodeModelSmall)));
  LLVMOrcLLJITRef engine = nullptr;
  check(LLVMOrcCreateLLJIT(&engine, builder));
  // An older processor needs the C library's floor().
  LLVMOrcDefinitionGeneratorRef library = nullptr;
  check(LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess(
      &library, LLVMOrcLLJITGetGlobalPrefix(engine), nullptr, nullptr));
  LLVMOrcJITDylibAddGenerator(LLVMOrcLLJITGetMainJITDylib(engine), library);
  return engine;
}

void translate(const Request& request, Unit& unit, LLVMModuleRef module, const std::string& name) {
  const std::deque<Body> bodies = makePlan(request);
  Ir ir(module);
  std::vector<Ssa> functions;
  functions.reserve(bodies.size());
  for (const Body& body : bodies) {
    const bool isEntrance = functions.empty();
    functions.push_back(ir.declare(isEntrance ? name.c_str() : "", signatureOf(body, isEntrance)));
  }
  for (std::size_t body = 0; body < bodies.size(); ++body) {
    MergeTypes types;
    for (bool widened = true; widened;) {
      Ir nowhere;
      Unit discarded;
      widened = Translator({request, bodies, functions, discarded}, body, types, nowhere).run();
    }
    Translator({request, bodies, functions, unit}, body, types, ir).run();
  }
  char* problem = nullptr;
  const bool isBroken = LLVMVerifyModule(module, LLVMReturnStatusAction, &problem) != 0;
  if (const std::string text = taken(problem); isBroken)
    throw std::runtime_error("internal error: " + text);
}

}  // namespace

void tactusCompile(const Request& request, Unit& unit) {
  static LLVMOrcLLJITRef engine = makeEngine();
  static std::uint64_t units = 0;
  const std::string name = "unit" + std::to_string(++units);

  const std::unique_ptr<LLVMOrcOpaqueThreadSafeContext, void (*)(LLVMOrcThreadSafeContextRef)>
      context(LLVMOrcCreateNewThreadSafeContext(), LLVMOrcDisposeThreadSafeContext);
  std::unique_ptr<LLVMOpaqueModule, void (*)(LLVMModuleRef)> module(
      LLVMModuleCreateWithNameInContext(name.c_str(),
                                        LLVMOrcThreadSafeContextGetContext(context.get())),
      LLVMDisposeModule);
  translate(request, unit, module.get(), name);

  LLVMOrcResourceTrackerRef tracker =
      LLVMOrcJITDylibCreateResourceTracker(LLVMOrcLLJITGetMainJITDylib(engine));
  unit.machineCode.reset(tracker, [](LLVMOrcResourceTrackerRef unused) {
    if (LLVMErrorRef error = LLVMOrcResourceTrackerRemove(unused)) LLVMConsumeError(error);
    LLVMOrcReleaseResourceTracker(unused);
  });
  check(LLVMOrcLLJITAddLLVMIRModuleWithRT(
      engine, tracker, LLVMOrcCreateNewThreadSafeModule(module.release(), context.get())));
  LLVMOrcExecutorAddress address = 0;
  check(LLVMOrcLLJITLookup(engine, &address, name.c_str()));
  unit.enter = std::bit_cast<decltype(unit.enter)>(address);
}

}  // namespace tactus::vm::jit
