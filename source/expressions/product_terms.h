#pragma once

#include "expressions/formula.h"

namespace resolvent {

/// f(x, t) = Σ shape(x)·signal(t) + rest(x, t), as far as the way f is written shows it.
struct ProductTerms {
  struct Term {
    Formula shape;
    Formula signal;
  };
  std::vector<Term> terms;
  std::optional<Formula> rest;
};

ProductTerms product_terms(const Formula &formula);

} // namespace resolvent
