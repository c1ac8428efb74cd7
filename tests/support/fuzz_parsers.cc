// libFuzzer's entry point; scripts/fuzz builds and runs it.

#include "support/parsers.h"

#include <cstdint>

// The forms' own list would bring deal.II into the fuzzer. The parsers treat all keys alike.
const std::vector<resolvent::Physics> &resolvent::all_physics() {
  static const std::vector<Physics> all{{{{"wave", Equation::wave}, {"heat", Equation::heat}},
                                         "",
                                         {{"Diffusion", "1", ""}},
                                         {},
                                         nullptr}};
  return all;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  using resolvent::testing::Format;
  for (const Format format : {Format::mesh, Format::matrix, Format::parameters, Format::abaqus,
                              Format::ucd, Format::csv, Format::npy})
    resolvent::testing::accepts(format, {reinterpret_cast<const char *>(data), size});
  return 0;
}
