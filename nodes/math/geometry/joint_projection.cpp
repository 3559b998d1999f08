#include "nodes/math/geometry/joint_projection.hpp"

#include <numeric>

namespace nullflow {
namespace {

int components_of(std::span<const Source> sources) {
  return std::transform_reduce(sources.begin(), sources.end(), 0, std::plus<>(),
                               std::mem_fn(&Source::components));
}

bool are_alike(const Source& a, const Source& b) {
  return a.field->row(0) == b.field->row(0) && a.part == b.part && a.spin == b.spin &&
         a.multiplier == b.multiplier;
}

}  // namespace

std::shared_ptr<JointProjection::Plan> JointProjection::open_plan() {
  // In spherical symmetry nothing is transformed, and a kernel of vectors alone need not run.
  if (!plan_ || !plan_->results.empty() || sphere_.basis().lmax == 0) {
    constexpr std::size_t usual_sources = 48;
    plan_ = std::make_shared<Plan>();
    plan_->sources.reserve(usual_sources);
  }
  return plan_;
}

int JointProjection::Plan::merge_from(std::size_t first_new) {
  const auto added = sources.begin() + static_cast<std::ptrdiff_t>(first_new);
  const auto found = std::search(sources.begin(), added, added, sources.end(), are_alike);
  const int first = components_of({sources.begin(), found});
  if (found != added) sources.erase(added, sources.end());
  return first;
}

void JointProjection::Plan::add_result(int rank) {
  ranks.push_back(rank);
  out_stride += rank + 1;
}

std::vector<Coefficients>& JointProjection::Plan::run(const Sphere& sphere) {
  if (!results.empty()) return results;
  const int in_stride = components_of(sources);
  return results = sphere.transform(sections, sources, ranks, [&](const Chunk& chunk) {
    for (const auto& kernel : kernels) kernel(chunk, in_stride, out_stride);
  });
}

}  // namespace nullflow
