#include "system/lattice/fourier.h"

#include "space/lattice/lattice.h"
#include "space/lattice/trigonometric_transform.h"

#include <numeric>

namespace resolvent {
namespace {

/// K is diagonal but for the variation of the reaction about its mean, which acts at the nodes.
class FourierPencil : public Pencil {
public:
  FourierPencil(const Communicator &communicator, TrigonometricTransform transform, double density,
                const Vector<double> &diffusion, const Vector<double> &reaction)
      : communicator_(communicator), transform_(std::move(transform)), density_(density) {
    const bool present = reaction.size() > 0;
    const double lowest = communicator.min(present ? reaction.minCoeff() : infinity);
    uniform_ = lowest == communicator.max(present ? reaction.maxCoeff() : -infinity);
    const double mean = uniform_ || !present ? lowest : reaction.mean();
    diagonal_ = diffusion.array() + mean;
    variation_ = (reaction.array() - mean) / static_cast<double>(reaction.size());
    well_depth_ = std::max(-lowest / density, 0.0);
    floating_ = uniform_ && lowest == 0;
  }

  bool is_diagonal() const { return uniform_; }
  Vector<double> eigenvalues() const { return diagonal_ / density_; }

  const Communicator &communicator() const override { return communicator_; }
  Index size() const override { return diagonal_.size(); }
  void apply_mass(In<double> x, Out<double> y) override { y = density_ * x; }
  void apply_stiffness(In<double> x, Out<double> y) override {
    y = diagonal_.cwiseProduct(x);
    if (uniform_)
      return;
    Vector<double> values = x;
    transform_(values);
    values.array() *= variation_.array();
    transform_(values);
    y += values;
  }
  Vector<double> mass_diagonal() override { return Vector<double>::Constant(size(), density_); }

  std::unique_ptr<ShiftedSystem<double>> system(const Weights &weights) override {
    const Vector<double> shifted = weights.mass * density_ + weights.stiffness * diagonal_.array();
    if (uniform_ && communicator().any((shifted.array() <= 0).any()))
      fail_as_indefinite();
    return std::make_unique<ComposedSystem<double>>(
        [this, weights](In<double> x, Out<double> y) {
          apply_stiffness(x, y);
          y = weights.stiffness * y + weights.mass * density_ * x;
        },
        [shifted](In<double> x, Out<double> y) { y = x.cwiseQuotient(shifted); }, uniform_);
  }

  std::unique_ptr<ShiftedSystem<Complex>> factorize_complex(double h, double level) override {
    if (!uniform_)
      return nullptr;
    const Vector<Complex> shifted =
        density_ + Complex(0, h) * (diagonal_.array() - level * density_).cast<Complex>();
    return std::make_unique<ComposedSystem<Complex>>(
        [shifted](In<Complex> x, Out<Complex> y) { y = shifted.cwiseProduct(x); },
        [inverse = Vector<Complex>(shifted.cwiseInverse())](In<Complex> x, Out<Complex> y) {
          y = inverse.cwiseProduct(x);
        },
        true);
  }

  Vector<double> stiffness_of_constant() override {
    Vector<double> constant = Vector<double>::Zero(size());
    constant.head(std::min<Index>(size(), 1)).setOnes();
    Vector<double> image(size());
    apply_stiffness(constant, image);
    return image;
  }

  Parts floating_parts() override {
    if (!floating_)
      return {};
    Parts mean{1, std::vector<int>(size(), -1)};
    if (size() > 0)
      mean.group[0] = 0;
    return mean;
  }

  double well_depth() override { return well_depth_; }
  double guess_largest_eigenvalue() override {
    return communicator_.max(size() > 0 ? diagonal_.cwiseAbs().maxCoeff() / density_ : 0);
  }
  Costs costs() const override { return uniform_ ? Costs{60, 20, 80} : Costs{4000, 20, 400}; }
  std::string solver_name() const override { return uniform_ ? "direct" : "spectral"; }

private:
  Communicator communicator_;
  TrigonometricTransform transform_;
  double density_;
  Vector<double> diagonal_;
  /// With the scaling of the transform.
  Vector<double> variation_;
  bool uniform_;
  bool floating_;
  double well_depth_;
};

class Fourier : public Lattice {
public:
  Fourier(const Communicator &communicator, const Model &model, const Box &box)
      : Lattice(communicator, model, box, true, "the Fourier discretisation"),
        transform_(TrigonometricTransform::Kind::hartley,
                   {box.cells.begin(), box.cells.begin() + (holds_nodes() ? box.dimension : 0)}) {
    if (!model.dirichlet_boundaries.text.empty())
      model.dirichlet_boundaries.fail("the Fourier discretisation is periodic; leave this empty");
    Vector<double> laplacian = Vector<double>::Zero(node_count());
    long stride = 1;
    for (int d = 0; d < box.dimension; stride *= box.cells[d++]) {
      const double length = box.upper[d] - box.lower[d];
      volume_ *= length;
      for (Index k = 0; k < laplacian.size(); ++k) {
        const long index = k / stride % box.cells[d];
        const auto waves = static_cast<double>(std::min(index, box.cells[d] - index));
        laplacian[k] += std::pow(2 * pi / length * waves, 2);
      }
    }
    Vector<double> reaction;
    collectively(communicator, [&] { reaction = Lattice::reaction().at(Lattice::nodes()); });
    pencil_ = std::make_unique<FourierPencil>(communicator, transform_, density(),
                                              diffusion() * laplacian, reaction);
  }

  Size size() const override { return {box().dimension, box().cell_count(), box().cell_count()}; }
  Pencil &pencil() override { return *pencil_; }
  std::vector<int> own_nodes() const override {
    std::vector<int> nodes(node_count());
    std::iota(nodes.begin(), nodes.end(), 0);
    return nodes;
  }

  Vector<double> to_nodes(In<double> unknowns) const override {
    Vector<double> values = unknowns;
    transform_(values);
    return values;
  }
  Vector<double> to_unknowns(In<double> nodal) const override {
    return to_nodes(nodal) / static_cast<double>(box().cell_count());
  }
  Vector<double> to_load(In<double> nodal) const override { return to_nodes(nodal) / volume_; }

  std::optional<Modes> modes() const override {
    if (!pencil_->is_diagonal())
      return std::nullopt;
    return Modes{pencil_->eigenvalues(), [](Vector<double> & /*already coefficients*/) {}};
  }

private:
  /// Dirichlet's kernel.
  double interpolation_weight(int axis, double offset) const override {
    const auto points = static_cast<double>(box().cells[axis]);
    const double angle = pi * std::remainder(offset, points) / points;
    if (std::abs(angle) < 1e-14)
      return 1;
    return std::sin(points * angle) /
           (points * (box().cells[axis] % 2 == 0 ? std::tan(angle) : std::sin(angle)));
  }

  TrigonometricTransform transform_;
  double volume_ = 1;
  std::unique_ptr<FourierPencil> pencil_;
};

} // namespace

std::unique_ptr<Discretization> make_fourier(const Communicator &communicator, const Model &model,
                                             const Box &box) {
  return std::make_unique<Fourier>(communicator, model, box);
}

} // namespace resolvent
