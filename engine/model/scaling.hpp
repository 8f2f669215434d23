#pragma once

#include "engine/model/model.hpp"

namespace snpice {

/// Multiplies the model's response by `factor`.
inline void scale(Model& model, double factor) {
  for (Entry& entry : model.entries) {
    for (Term& term : entry.terms) {
      term.constant *= factor;
      for (Complex& residue : term.residues) residue *= factor;
    }
    for (double& weight : entry.taps.weights) weight *= factor;
  }
}

}  // namespace snpice
