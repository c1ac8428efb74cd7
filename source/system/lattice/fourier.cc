#include "system/lattice/fourier.h"

#include "space/lattice/fourier_space.h"
#include "system/lattice/lattice_system.h"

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
  /// It includes the scaling of the transform.
  Vector<double> variation_;
  bool uniform_;
  bool floating_;
  double well_depth_;
};

class Fourier : public LatticeSystem {
public:
  Fourier(const Communicator &communicator, const Model &model, const Box &box)
      : LatticeSystem(model, box.dimension, "the Fourier discretisation"),
        space_(communicator, box) {
    if (!model.dirichlet_boundaries.text.empty())
      model.dirichlet_boundaries.fail("the Fourier discretisation is periodic; leave this empty");
    Vector<double> laplacian = Vector<double>::Zero(space_.node_count());
    long stride = 1;
    for (int d = 0; d < box.dimension; stride *= box.cells[d++]) {
      const double length = box.upper[d] - box.lower[d];

      for (Index k = 0; k < laplacian.size(); ++k) {
        const long index = k / stride % box.cells[d];
        const auto waves = static_cast<double>(std::min(index, box.cells[d] - index));
        laplacian[k] += std::pow(2 * pi / length * waves, 2);
      }
    }
    Vector<double> reaction;
    collectively(communicator, [&] { reaction = LatticeSystem::reaction().at(space_.nodes()); });
    pencil_ = std::make_unique<FourierPencil>(communicator, space_.transform(), density(),
                                              diffusion() * laplacian, reaction);
  }

  const Lattice &space() const override { return space_; }
  Pencil &pencil() override { return *pencil_; }
  std::optional<Modes> modes() const override {
    if (!pencil_->is_diagonal())
      return std::nullopt;
    return Modes{pencil_->eigenvalues(), [](Vector<double> & /*already coefficients*/) {}};
  }

private:
  FourierSpace space_;
  std::unique_ptr<FourierPencil> pencil_;
};

} // namespace

std::unique_ptr<System> make_fourier(const Communicator &communicator, const Model &model,
                                     const Box &box) {
  return std::make_unique<Fourier>(communicator, model, box);
}

} // namespace resolvent
