#include "base/failure.h"

#include <locale>
#include <sstream>

namespace resolvent {

const char *to_string(Status status) {
  switch (status) {
  case Status::success:
    return "success";
  case Status::invalid_argument:
    return "invalid_argument";
  case Status::not_finite:
    return "not_finite";
  case Status::not_dissipative:
    return "not_dissipative";
  case Status::tolerance_not_reached:
    return "tolerance_not_reached";
  case Status::solver_failed:
    return "solver_failed";
  case Status::work_limit:
    return "work_limit";
  case Status::cancelled:
    return "cancelled";
  }
  return "unknown";
}

std::string brief(double value, int digits) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(digits);
  text << value;
  return text.str();
}

} // namespace resolvent
