# The wave problem of Figures 2 and 3: five-point differences on d x d points of the unit square,
# with d = 16·2^Refinements - 1. The data is divided by the energy norm of the continuous function;
# square and slope are the integrals of g² and g'² for g = (x(1-x))^(2q).
subsection Problem
  set Equation             = wave
  set Discretization       = finite differences
  set Dirichlet boundaries = all
  set Constants            = q=4, square=gamma(4*q+1)^2/gamma(8*q+2), \
                             slope=4*q^2*gamma(4*q-1)^2/gamma(8*q-2)/(8*q-1), \
                             norm=sqrt(2*slope*square + square^2)
  set Initial value        = (x*(1-x)*y*(1-y))^(2*q) / norm
  set Initial velocity     = (x*(1-x)*y*(1-y))^(2*q) / norm
end

subsection Mesh
  set Cells = 16
end

subsection Time
  set End = 0.5
end
