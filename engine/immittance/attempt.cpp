#include "engine/immittance/attempt.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "engine/core/error.hpp"
#include "engine/data/convert.hpp"
#include "engine/fit/plain_fit.hpp"
#include "engine/immittance/scattering.hpp"
#include "engine/numerics/gain.hpp"
#include "engine/passivity/methods.hpp"

namespace snpice {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

constexpr double kLargest = 1e9;  ///< A normalised parameter beyond this is rounding error in S.
constexpr Index kMostStates = 2000;

struct FormFacts {
  Parameter parameter;
  char letter;
  Eigen::VectorXd signs;
};

FormFacts facts_of(Form form, Index ports) {
  Eigen::VectorXd signs = Eigen::VectorXd::Ones(ports);
  if (form == Form::kImpedance) return {Parameter::kZ, 'z', signs};
  if (form == Form::kAdmittance) return {Parameter::kY, 'y', -signs};
  signs.tail(ports / 2).setConstant(-1);
  return {Parameter::kH, 'h', signs};
}

/// The normalised parameters M over `scale`, at the frequencies where they exist.
struct Immittance {
  NetworkData data;
  ErrorNorm norm;
  double scale = 1;  ///< Their size at the top of the band, which the fit expects to be near 1.
};

// An error in M reaches S as 2 (M + I)^-1 dM (M + I)^-1, where 2 (M + I)^-1 = I - G S.
Immittance immittance_of(const NetworkData& data, const ErrorNorm& norm, const FormFacts& form) {
  const Index ports = data.ports();
  const std::vector<double> unit_ohms(ports, 1);
  Immittance result;
  result.data.reference_ohms = data.reference_ohms;
  result.data.samples.resizeLike(data.samples);
  result.norm.weights.resizeLike(norm.weights);
  for (Index k = 0; k < data.points(); ++k) {
    const auto m = from_scattering(form.parameter, data.s(k), unit_ohms);
    if (!m || m->norm() > kLargest) continue;
    const Index row = result.data.points();
    const double reach =
        gain(MatrixXcd::Identity(ports, ports) - form.signs.asDiagonal() * data.s(k));
    result.norm.weights.row(row) = reach * reach / 2 * norm.weights.row(k);
    result.data.samples.col(row) = m->reshaped();
    result.data.frequency_hz.push_back(data.frequency_hz[k]);
  }
  const Index points = result.data.points();
  if (2 * points <= data.points()) {
    throw Error(
        fmt::format("form=\"{}\": this network has no such parameters, as a series element "
                    "has no Z and a shunt one no Y; choose another form",
                    form.letter));
  }
  result.data.samples.conservativeResize(Eigen::NoChange, points);
  result.norm.weights.conservativeResize(points, Eigen::NoChange);
  result.scale =
      std::max(result.data.samples.rightCols(1 + points / 10).cwiseAbs().maxCoeff(), 1e-9);
  result.data.samples /= result.scale;
  result.norm.weights *= result.scale;
  result.norm.frequency_hz = result.data.frequency_hz;
  if (result.data.frequency_hz.front() == 0) result.norm.dc = result.data.s(0).real();
  return result;
}

}  // namespace

Candidate attempt_immittance(FitJob& job, const ErrorNorm& norm) {
  const FitOptions& options = job.options;
  const FormFacts form = facts_of(options.form, job.data.ports());
  Immittance given = immittance_of(job.data, norm, form);
  // Reciprocal hybrid parameters are not symmetric.
  const bool symmetric = job.reciprocal && options.form != Form::kHybrid;
  if (symmetric && given.norm.dc)
    *given.norm.dc = (*given.norm.dc + given.norm.dc->transpose()).eval() / 2;
  FitProblem problem(given.data, std::move(given.norm), symmetric);
  const PlainGoal goal{job.goal / 2, job.turns, options.order, options.search, options.poles, {}};
  Model model = fit_plain(problem, goal, job.progress).model();
  if (const Index states = order(model.poles) * model.ports(); states > kMostStates) {
    throw Error(
        fmt::format("form=\"{}\": the model would have {} poles, and the limit is {}; use "
                    "form=\"s\"",
                    form.letter, states, kMostStates));
  }
  const auto before = scattering_model(model, given.scale, form.signs, job.reciprocal);
  const auto start = std::chrono::steady_clock::now();
  const int rounds =
      job.enforce ? enforce_by_method(model, problem.norm, options, job.progress) : 0;
  job.enforcement_seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  auto after =
      rounds == 0 ? before : scattering_model(model, given.scale, form.signs, job.reciprocal);
  if (!after) {
    throw Error(
        fmt::format("form=\"{}\": the fit is unstable between its reference impedances; "
                    "use form=\"s\"",
                    form.letter));
  }
  Candidate result = finish(job, std::move(*after), norm);
  result.enforcement.rounds += rounds;
  if (before && rounds > 0) {
    FitJob unenforced = job;
    unenforced.enforce = false;
    Candidate fitted = finish(unenforced, *before, norm);
    result.before = std::move(fitted.before);
    result.error_before = fitted.error_before;
    result.enforcement.sigma_max_before = fitted.enforcement.sigma_max_before;
  }
  return result;
}

}  // namespace snpice
