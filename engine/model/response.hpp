// A model's frequency response.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <span>

#include "engine/data/network_data.hpp"
#include "engine/model/model.hpp"

namespace snpice {

/// A model prepared for evaluation at many frequencies. Safe to call from several threads.
class Response {
 public:
  explicit Response(const Model& model);

  /// The matrix S.
  [[nodiscard]] Eigen::MatrixXcd at(double frequency_hz) const;

  /// One column per frequency, laid out as NetworkData::samples.
  [[nodiscard]] Eigen::MatrixXcd at(std::span<const double> frequency_hz) const;

 private:
  struct Tables;
  std::shared_ptr<const Tables> tables_;
};

/// The model's response as data.
NetworkData sample(const Model& model, std::span<const double> frequency_hz);

}  // namespace snpice
