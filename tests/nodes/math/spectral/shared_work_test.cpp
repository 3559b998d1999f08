#include "engine/support/parallel.hpp"
#include "nodes/math/geometry/joint_projection.hpp"
#include "nodes/math/geometry/metric.hpp"
#include "nodes/math/spectral/line_algebra.hpp"
#include "nodes/math/spectral/symmetry.hpp"
#include "nodes/physics/exact/exact_solution.hpp"
#include "nodes/physics/picard/collocation.hpp"
#include "nodes/solver/measure/levels.hpp"
#include "tests/nodes/physics.hpp"

// The kernels that do several things in one pass, each against the plain way.

namespace nullflow::testing {
namespace {

/// A harmonic is kept with the chance `filled`, on every section or on none.
Coefficients sparse_field(Random& random, Basis basis, int rank, int sections, double filled = 1) {
  Coefficients field = zero_field(basis, rank, sections);
  for (int part = 0; part <= rank; ++part) {
    const int lowest = rank == 2 && part == 0 ? 0 : rank;
    basis.for_each([&](int index, int l, int /*m*/) {
      if (l < lowest || random.between(0, 1) > filled) return;
      for (int s = 0; s < sections; ++s) field.mutable_row(s, part)[index] = random.between(-1, 1);
    });
  }
  return field;
}

const std::array<Basis, 5> bases{{{0, 0}, {2, 0}, {9, 0}, {3, 3}, {12, 12}}};

BOOST_AUTO_TEST_SUITE(nodes_shared_work)

BOOST_AUTO_TEST_CASE(a_joint_projection_gives_the_separate_ones_for_fewer_operations) {
  Random random;
  const Basis basis{6, 6};
  const std::shared_ptr<const Sphere> sphere = AngularGrid{basis, 10}.sphere();
  const TensorField tensor(sparse_field(random, basis, 2, 11));
  const VectorField vector(sparse_field(random, basis, 1, 11));
  const ScalarField scalar(sparse_field(random, basis, 0, 11));
  const auto first = [](const Jet<Symmetric>& t, const Jet<Vector>& b, const Jet<Real>& f) {
    return std::tuple(lie(b, t), along(b.value, f));
  };
  const auto second = [](const Vector& b, const Symmetric& t, const Covector& slope, Real none) {
    return dot(t, b) + (1 + none) * slope;
  };
  const ScalarField empty;
  const std::uint64_t at_start = counted_flops();
  const auto [moved, slope] = project(*sphere, first, jet(tensor), jet(vector), jet(scalar));
  const VectorField form =
      project(*sphere, second, value(vector), value(tensor), gradient(scalar), value(empty));
  const std::uint64_t apart = counted_flops() - at_start;

  JointProjection joint(*sphere);
  const auto one = joint.add(first, jet(tensor), jet(vector), jet(scalar));
  const auto other =
      joint.add(second, value(vector), value(tensor), gradient(scalar), value(empty));
  const VectorField joint_form = other();
  const auto [joint_moved, joint_slope] = one();
  BOOST_TEST(counted_flops() - at_start - apart < apart * 9 / 10);
  BOOST_TEST(largest_norm(form) > 1);
  BOOST_TEST(largest_norm(joint_form - form) < 1e-14 * largest_norm(form));
  BOOST_TEST(largest_norm(joint_moved - moved) < 1e-14 * largest_norm(moved));
  BOOST_TEST(largest_norm(joint_slope - slope) < 1e-14 * largest_norm(slope));
}

BOOST_AUTO_TEST_CASE(products_along_v_match_plain_loops_at_every_width_and_size) {
  Random random;
  for (const Basis& basis : bases) {
    for (const auto& [rows, columns] : {std::pair(3, 5), {13, 13}, {16, 7}, {19, 17}}) {
      Matrix matrix(rows, columns);
      for (double& entry : matrix.values) entry = random.between(-1, 1);
      constexpr int lines = 5;
      const Coefficients field = sparse_field(random, basis, 0, lines * columns);
      const Coefficients found = along_v(matrix, field, true);
      double error = 0;
      for (int s = 0; s < lines * rows; ++s) {
        const int first = s / rows * columns;
        for (int k = 0; k < basis.size(); ++k) {
          double sum = 0;
          for (int j = 0; j < columns; ++j)
            sum += matrix(s % rows, j) * (field.row(first + j)[k] - field.row(first)[k]);
          error = std::max(error, std::abs(found.row(s)[k] - sum));
        }
      }
      BOOST_TEST(error < 1e-13);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_weighted_integral_in_one_pass_is_that_in_three) {
  Random random;
  const Collocation tile({{{{}, 0, 0.5, 6}}, {{{}, 1, 2, 10}}});
  const int sections = tile.grid().sections();
  std::vector<double> lambda(sections);
  for (double& value : lambda) value = random.between(-2, 2);
  for (const Basis& basis : bases) {
    const Coefficients start = sparse_field(random, basis, 2, sections);
    const Coefficients y = sparse_field(random, basis, 2, sections);
    const Coefficients rate = scaled_rows(y, lambda);
    const Coefficients in_u = tile.plus_integral(start, true, lambda, y);
    BOOST_TEST(largest_norm(in_u - start - tile.along_u({}, {}, rate)) < 1e-13);
    BOOST_TEST(largest_norm(in_u - start) > 1e-3);
    BOOST_TEST(largest_norm(tile.plus_integral(start, false, lambda, y) - start -
                            tile.along_v({}, rate)) < 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(the_largest_level_is_found_on_its_section_and_so_is_a_nan) {
  Random random;
  for (const Basis& basis : bases) {
    for (const int sections : {3, 8, 21}) {
      Coefficients field = sparse_field(random, basis, 2, sections);
      const Coefficients other = sparse_field(random, basis, 2, sections);
      const std::vector<double> plain = section_norms(field - other);
      const auto worst = std::ranges::max_element(plain);
      const LevelNorms found = level_norms(field, other);
      BOOST_TEST(std::abs(found.largest[whole_field] - *worst) < 1e-14 * *worst);
      BOOST_TEST(found.sections[whole_field] == worst - plain.begin());
      const Coefficients turning = field - in_basis(in_basis(field, {basis.lmax, 0}), basis);
      BOOST_TEST(std::abs(level_norms(field).largest[off_axis] - largest_norm(turning)) < 1e-13);
      field.mutable_row(sections - 2)[0] = NAN;
      BOOST_TEST(std::isinf(level_norms(field).largest[whole_field]));
      BOOST_TEST(level_norms(field).sections[whole_field] == sections - 2);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_sparse_field_is_archived_without_its_zeros_and_comes_back_whole) {
  Random random;
  for (const Basis& basis : bases) {
    for (const double filled : {0.0, 0.1, 0.5, 1.0}) {
      const Coefficients field = sparse_field(random, basis, 2, 37, filled);
      const Archived form = archived(field);
      const auto back = from_bytes<Coefficients>(form.bytes);
      BOOST_TEST((back.basis() == basis && back.size() == field.size()));
      BOOST_TEST(std::equal(field.row(0), field.row(0) + field.size(), back.row(0)));
      if (filled < 0.2 && basis.lmax > 8)
        BOOST_TEST(form.bytes.size() < field.size() * sizeof(double) / 3);
    }
  }
}

BOOST_AUTO_TEST_CASE(upright_kerr_has_its_mirror_to_the_bit_and_tilted_kerr_does_not) {
  const auto has_mirror = [](double tilt) {
    const ExactSolution kerr{
        .family = ExactSolution::Family::kerr, .mass = 1, .radius = 3, .spin = 0.9, .tilt = tilt};
    const Fields fields = kerr.fields({{0.1, 0.2}, {0.3, 0.1}}, 24);
    SymmetryFinder finder;
    for (int k = 0; k < Fields::count; ++k) finder.add(fields[k]);
    const PointGroup group = finder.group();
    return group.period == 0 && !group.allows(PointGroup::equator);
  };
  BOOST_TEST(has_mirror(0));
  BOOST_TEST(!has_mirror(0.3));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace nullflow::testing
