// A report as data: sections of tables and figures. page.js draws it, and puts every string into
// the document as text, never as markup.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/report/overview.hpp"

namespace snpice::report {

/// An array of numbers stored in a page, once, for any number of traces.
using ArrayId = int;
inline constexpr int kNone = -1;

struct Axis {
  std::string label;
  std::string unit;  ///< Gets SI prefixes, unless it is empty, "dB", "%" or degrees.
  bool logarithmic = false;
};

enum class Stroke : std::uint8_t { kSolid, kDashed, kThin, kLimit };

struct Trace {
  std::string name;
  ArrayId x = kNone;
  ArrayId y = kNone;
  Stroke stroke = Stroke::kSolid;
  int choice = kNone;     ///< Shown only under this choice of its section; by default, always.
  ArrayId minus = kNone;  ///< Subtracted from `y`.
  bool hidden = false;    ///< Until the reader switches it on.
};

/// How a figure shows its traces. All but kValue need complex arrays.
enum class View : std::uint8_t { kValue, kDecibels, kDegrees, kSmith };

/// A matrix of weights drawn over the rectangle, first row lowest.
struct Density {
  ArrayId cells = kNone;
  int rows = 0;
  double left = 0;
  double right = 0;
  double bottom = 0;
  double top = 0;
};

/// A labelled line from (x0, y0) to (x1, y1).
struct Dimension {
  std::string label;
  double x0 = 0;
  double y0 = 0;
  double x1 = 0;
  double y1 = 0;
};

struct Figure {
  std::string title;
  Axis x;
  Axis y;
  View view = View::kValue;
  std::vector<Trace> traces = {};
  bool wide = false;
  std::optional<double> marked_x = {};
  std::optional<Density> density = {};
  std::vector<Dimension> dimensions = {};
};

/// A clickable picture of a matrix in decibels. `choices` holds each cell's choice, or kNone.
struct MatrixMap {
  std::string title;
  int size = 0;
  ArrayId decibels = kNone;
  std::vector<int> choices;
};

struct Table {
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows;
  std::vector<double> bars = {};  ///< Empty, or a signed bar to draw after each row's first cell.
};

struct Section {
  std::string title;
  std::string text = {};
  std::vector<std::string> choices = {};  ///< Of a selector; the reader sees one at a time.
  int first_choice = 0;
  std::vector<Figure> figures = {};
  std::optional<MatrixMap> map = {};
  std::vector<Table> tables = {};
};

class Page {
 public:
  explicit Page(Overview overview) : overview_(std::move(overview)) {}

  /// Stores the places along an axis, in full precision.
  ArrayId axis(std::span<const double> places);

  /// Stores values to plot, in single precision.
  ArrayId real(std::span<const double> values);
  ArrayId complex(const Eigen::VectorXcd& values);

  void add(Section section) { sections_.push_back(std::move(section)); }

  [[nodiscard]] std::string html() const;

 private:
  ArrayId store(std::string_view type, std::span<const std::byte> bytes);

  Overview overview_;
  std::vector<Section> sections_;
  std::vector<std::string> arrays_;  ///< Each "type:base64".
};

/// A vector's numbers, for Page::axis() and Page::real().
inline std::span<const double> numbers(const Eigen::VectorXd& vector) {
  return {vector.data(), static_cast<std::size_t>(vector.size())};
}

/// An axis for these frequencies: logarithmic where most lie in the lowest tenth of the band.
Axis frequency_axis(std::span<const double> frequency_hz);

}  // namespace snpice::report
