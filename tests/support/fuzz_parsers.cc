// libFuzzer's entry point; scripts/fuzz builds and runs it.

#include "physics/form.h"
#include "support/parsers.h"

#include <cstdint>

// The forms would bring deal.II into the fuzzer, which needs only their keys.
namespace resolvent {
std::unique_ptr<Form> make_scalar_form(const FormSetting & /*setting*/) {
  return nullptr;
}
std::unique_ptr<Form> make_elastic_form(const FormSetting & /*setting*/) {
  return nullptr;
}
} // namespace resolvent

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  using resolvent::testing::Format;
  for (const Format format : {Format::mesh, Format::matrix, Format::parameters, Format::abaqus,
                              Format::ucd, Format::csv, Format::npy})
    resolvent::testing::accepts(format, {reinterpret_cast<const char *>(data), size});
  return 0;
}
