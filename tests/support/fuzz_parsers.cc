// libFuzzer's entry point; scripts/fuzz builds and runs it.

#include "support/parsers.h"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  using resolvent::testing::Format;
  for (const Format format : {Format::mesh, Format::matrix, Format::parameters})
    resolvent::testing::accepts(format, {reinterpret_cast<const char *>(data), size});
  return 0;
}
