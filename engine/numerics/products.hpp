// Matrix products cut into tasks for threads. The cuts depend on the sizes alone.
#pragma once

#include <Eigen/Core>

namespace snpice {

/// out = a b.
void multiply(const Eigen::Ref<const Eigen::MatrixXd>& a,
              const Eigen::Ref<const Eigen::MatrixXd>& b, Eigen::Ref<Eigen::MatrixXd> out);

/// a' b.
Eigen::MatrixXd inner_products(const Eigen::Ref<const Eigen::MatrixXd>& a,
                               const Eigen::Ref<const Eigen::MatrixXd>& b);

/// Multiplies row k of `z` by factors(k). Eigen's own product of real and complex is scalar.
void scale_rows(Eigen::Ref<Eigen::MatrixXcd> z, const Eigen::VectorXd& factors);

/// Row k of `z` times factors(k).
Eigen::MatrixXcd scaled_rows(const Eigen::Ref<const Eigen::MatrixXcd>& z,
                             const Eigen::Ref<const Eigen::VectorXcd>& factors);

}  // namespace snpice
