// A budget of work. It counts estimated operations and never time, so that a job ends the same way
// on every run and every machine.
#pragma once

namespace snpice {

/// Operations are the multiply-adds of a large matrix product. Touching one value outside such a
/// product costs about this many.
inline constexpr double kElementCost = 20;

/// While it exists, the steps on the thread that made it are charged to it. Without one, work is
/// free.
class WorkBudget {
 public:
  explicit WorkBudget(double operations);
  ~WorkBudget();
  WorkBudget(const WorkBudget&) = delete;
  WorkBudget& operator=(const WorkBudget&) = delete;

  /// Charges this thread's budgets. Call it outside parallel loops, whose threads vary.
  static void spend(double operations);

  /// What the innermost budget has left, which is infinite without one and never under 0.
  [[nodiscard]] static double left();

  /// Whether a step that only improves a result should be left out.
  [[nodiscard]] static bool is_spent() { return left() <= 0; }

 private:
  double left_;
  WorkBudget* outer_;
};

}  // namespace snpice
