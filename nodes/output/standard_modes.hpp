#pragma once

#include <complex>

#include "nodes/spectral/field.hpp"

namespace nullflow {

/// The coefficient of the usual ₛY_lm, where s is the field's rank, in f, V·m or T(m, m), with
/// m = (θ̂ + iφ̂)/√2. With `trace`, that of Y_lm in half the round trace of a tensor. 0 if it is
/// empty.
std::complex<double> standard_mode(const Coefficients& field, int section, int l, int m,
                                   bool trace = false);

}  // namespace nullflow
