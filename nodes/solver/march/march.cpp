#include "nodes/solver/march/march.hpp"

#include "cache/platform/brief_lock.hpp"
#include "nodes/physics/solution/trapping.hpp"
#include "nodes/solver/march/giving_up.hpp"

namespace nullflow {

struct March::Visit {
  /// An incoming edge, as far as it has been read.
  struct Incoming {
    FineCoordinate reached;
    Ports<Edge> pieces = {};
    Element last = {};  ///< Of those pieces.
  };

  Cell cell;
  Sides sides;
  Branch* branch;
  Place place = {};
  // The edge that a triangle lacks counts as one piece that has been read.
  Incoming bottom{sides.bottom ? cell.u.start() : cell.u.end(), {}, cell.u.hull()};
  Incoming left{sides.left ? cell.v.start() : cell.v.end(), {}, cell.v.hull()};

  [[nodiscard]] bool has_bottom() const { return bottom.reached >= cell.u.end(); }
  [[nodiscard]] bool has_left() const { return left.reached >= cell.v.end(); }
  [[nodiscard]] bool is_cut_off() const {
    return (sides.left && left.pieces.empty()) || (sides.bottom && bottom.pieces.empty());
  }
};

std::shared_ptr<const March> March::start(const Scope& scope, Plan plan, Cell whole, Sides sides) {
  for (AxisSpan* span : {&whole.u, &whole.v}) {
    for (Element& element : span->elements) element.degree = 1;
  }
  const auto march = std::make_shared<March>(std::move(plan));
  march->read_on(scope,
                 std::make_shared<Visit>(Visit{std::move(whole), std::move(sides), &march->root_}));
  return march;
}

/// Waits for the next piece of each edge that does not span the cell yet.
void March::read_on(const Scope& scope, const SharedVisit& visit) {
  Slots awaited;
  if (!visit->has_bottom()) visit->sides.bottom->await(scope, visit->bottom.reached, awaited);
  if (!visit->has_left()) visit->sides.left->await(scope, visit->left.reached, awaited);
  scope.when(awaited, [visit, self = shared_from_this()](const Scope& next) {
    self->take_pieces(next, visit);
  });
}

void March::take_pieces(const Scope& scope, const SharedVisit& visit) {
  const bool at_corner = visit->left.pieces.empty() && visit->bottom.pieces.empty();
  const auto take = [](const Line& line, Visit::Incoming& edge) {
    const Line::Entry entry = line.after(edge.reached);
    if (entry.is_lost()) return;
    edge.last = entry.element;
    edge.reached = entry.element.end();
    edge.pieces.push_back(entry.edge);
  };
  if (!visit->has_bottom()) take(*visit->sides.bottom, visit->bottom);
  if (!visit->has_left()) take(*visit->sides.left, visit->left);
  if (visit->is_cut_off() || is_void(*visit)) return lose(scope, *visit);
  if (at_corner) {
    if (const auto split =
            plan_.policy.split_ahead(visit->cell, visit->bottom.last, visit->left.last))
      return cut(scope, *visit, *split);
  }
  if (visit->has_bottom() && visit->has_left()) return solve(scope, visit);
  if (at_corner) return read_on(scope, visit);
  cut(scope, *visit, {.in_u = visit->has_left(), .in_v = !visit->has_left()});
}

TilePorts March::add_cell(const Scope& scope, const Visit& visit) const {
  const Element& u = visit.cell.u.elements[0];
  const Element& v = visit.cell.v.elements[0];
  const Refinement& refinement = plan_.policy.refinement;
  if (plan_.centre) {
    const CentreTile tile{refinement, *plan_.centre, u, v, visit.cell.form, visit.cell.has_wall};
    return add_tile(scope, tile, visit.left.pieces, visit.bottom.pieces);
  }
  const RefinedTile tile{
      refinement, u, v, {share_so_far(u, plan_.origin.u), share_so_far(v, plan_.origin.v)}};
  return add_tile(scope, tile, visit.left.pieces, visit.bottom.pieces);
}

void March::solve(const Scope& scope, const SharedVisit& visit) {
  const TilePorts ports = add_cell(scope, *visit);
  scope.when(ports, [this, visit, ports, self = shared_from_this()](const Scope& next) {
    const auto& [tile, right, top, summary_port] = ports;
    const std::shared_ptr<const TileSummary> summary = summary_port.load();
    const Cell& cell = visit->cell;
    std::optional<Split> split = summary->split;
    std::optional<Ending> ending = summary->ending;
    if (!split && !ending &&
        plan_.policy.overshoots_stop(cell, summary->basis, summary->least_radius))
      split = {.in_u = true, .in_v = true};
    record(*visit, *summary, !split && !ending);
    if (split) {
      ending = ending_at_limit(
          plan_.policy, cell, *split,
          Edge::joined(Inputs<Edge>(visit->left.pieces), cell.v.start(), cell.v.end()),
          Edge::joined(Inputs<Edge>(visit->bottom.pieces), cell.u.start(), cell.u.end()));
    }
    if (ending) {
      visit->branch->ending = std::make_unique<Ending>(*ending);
      return lose(next, *visit);
    }
    if (split) return cut(next, *visit, *split);
    const Element& u = summary->grid.u[0];
    const Element& v = summary->grid.v[0];
    visit->branch->tile = std::make_unique<Mesh::Entry>(
        Mesh::Entry{u, v, summary->basis, {tile}, summary->least_radius, cell.form});
    hand_on(next, *visit, {v.with_degree(v.degree - summary->spare_degrees[1]), right},
            {u.with_degree(u.degree - summary->spare_degrees[0]), top});
  });
}

void March::record(const Visit& visit, const TileSummary& summary, bool kept) {
  const double stop = plan_.policy.refinement.stop_trapping;
  const auto lock = brief_lock(mutex_);
  if (stop == 0) return statistics_.record(summary, kept);
  efforts_[visit.place].record(summary, kept);
  if (kept && summary.trapping > stop && !(first_trapped_ && *first_trapped_ < visit.place))
    first_trapped_ = visit.place;
}

bool March::is_void(const Visit& visit) {
  if (plan_.is_void && plan_.is_void()) return true;
  if (visit.place.empty()) return false;
  const std::lock_guard lock(mutex_);
  return first_trapped_ && *first_trapped_ < visit.place;
}

void March::cut(const Scope& scope, const Visit& visit, const Split& split) {
  std::vector<CellPart> parts = parts_of({visit.cell, visit.sides}, split, plan_.policy.cut_unit);
  visit.branch->parts.resize(parts.size());
  // The parts of a triangle leave out a part of its square.
  double left_out = visit.cell.share();
  for (std::size_t k = 0; k < parts.size(); ++k) {
    Branch& branch = visit.branch->parts[k];
    branch.corner = {parts[k].cell.u.start().rounded, parts[k].cell.v.start().rounded};
    left_out -= parts[k].cell.share();
    Place place = visit.place;
    if (plan_.policy.refinement.stop_trapping > 0) place.push_back(static_cast<char>(k));
    read_on(scope,
            std::make_shared<Visit>(Visit{std::move(parts[k].cell), std::move(parts[k].sides),
                                          &branch, std::move(place)}));
  }
  if (is_triangle(visit.cell.form) && visit.cell.u.is_single() && left_out > 0)
    scope.advance(plan_.part * left_out);
}

/// Its future is lost with it.
void March::lose(const Scope& scope, const Visit& visit) const {
  hand_on(scope, visit, {visit.cell.v.hull()}, {visit.cell.u.hull()});
}

void March::hand_on(const Scope& scope, const Visit& visit, const Line::Entry& right,
                    const Line::Entry& top) const {
  if (visit.sides.right) visit.sides.right->publish(scope, right);
  if (visit.sides.top) visit.sides.top->publish(scope, top);
  scope.advance(plan_.part * visit.cell.share());
}

void March::add_to(Mesh& mesh) const {
  if (mesh.tiles.empty()) mesh.tiles.reserve(statistics_.tiles);
  const auto holds_a_double = [](const Element& element) { return element.lower < element.upper; };
  const Branch* last = first_trapped_ ? &root_ : nullptr;
  for (const char part : first_trapped_.value_or(Place())) last = &last->parts.at(part);
  std::vector<const Branch*> stack{&root_};
  while (!stack.empty()) {
    const Branch& branch = *stack.back();
    stack.pop_back();
    // No event can name a place in a thinner tile.
    if (branch.tile && holds_a_double(branch.tile->u) && holds_a_double(branch.tile->v))
      mesh.tiles.push_back(*branch.tile);
    if (branch.ending) mesh.endings.push_back(*branch.ending);
    for (auto part = branch.parts.rbegin(); part != branch.parts.rend(); ++part)
      stack.push_back(&*part);
    if (&branch == last) break;
  }
  // Cells after the first trapped tile are left out, whether or not they were solved in time.
  for (const Branch* later : stack)
    mesh.endings.push_back({.corner = later->corner, .limit = Ending::Limit::trapped});
  for (const auto& [place, effort] : efforts_) {
    if (!first_trapped_ || place <= *first_trapped_) mesh.statistics.merge(effort);
  }
  mesh.statistics.merge(statistics_);
}

}  // namespace nullflow
