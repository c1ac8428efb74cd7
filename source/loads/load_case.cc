#include "loads/load_case.h"

#include "problem/reference_state.h"

namespace resolvent {

const Data &LoadCase::data() const {
  if (!data_)
    data_ = collect_data(problem_, system_, constants_, 0);
  return *data_;
}

std::vector<DataTerm> LoadCase::terms_less(double level) const {
  return level == 0 ? terms() : collect_data(problem_, system_, constants_, level).terms;
}

const ChangingTerms &LoadCase::changing_terms() const {
  if (changing_)
    return *changing_;
  if (first_changing_term(parameters()) == nullptr)
    return changing_.emplace(system_);
  return changing_.emplace(system_, parameters(), constants_, data().changing_fluxes);
}

} // namespace resolvent
