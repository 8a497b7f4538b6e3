// The figures that BookSim 2 gave.
#include <fstream>
#include <iomanip>

#include "models/noc/mesh.hpp"

namespace tactus::test {
namespace {

std::filesystem::path data(const char* name) {
  return std::filesystem::path{TACTUS_TESTS} / "models/noc/data" / name;
}

std::vector<std::string> rows(const char* name) {
  std::ifstream file{data(name)};
  std::vector<std::string> lines;
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return {lines.begin() + 1, lines.end()};
}

class BookSim : public testing::TestWithParam<std::string> {};

TEST_P(BookSim, IsMatched) {
  std::vector<std::string> cells;
  std::istringstream row{GetParam()};
  if (row.peek() == '"') (row >> std::quoted(cells.emplace_back())).ignore();
  for (std::string cell; std::getline(row, cell, ',');) cells.push_back(cell);
  const auto expect_within = [&cells](double percent, std::size_t column, double value) {
    const double reference = std::stod(cells.at(column));
    EXPECT_NEAR(value, reference, reference * percent / 100) << "column " << column;
  };

  noc::Config config = noc::read_config(std::array{data("base.cfg")}, words_of(cells[0]));
  config.network_file = data(config.network_file.c_str());
  const noc::Figures figures = figures_of(config);
  const bool is_overloaded = config.sim_type == noc::SimType::throughput;
  EXPECT_EQ(figures.verdict, is_overloaded ? noc::Verdict::saturated : noc::Verdict::stable);
  expect_within(is_overloaded ? 5 : 3, 3, figures.accepted_flit_rate);
  expect_within(2, 4, figures.hops);
  if (is_overloaded) return;
  expect_within(3, 1, figures.packet_latency);
  expect_within(3, 2, figures.network_latency);
}

INSTANTIATE_TEST_SUITE_P(Reference, BookSim, testing::ValuesIn(rows("reference.csv")));
INSTANTIATE_TEST_SUITE_P(Extended, BookSim, testing::ValuesIn(rows("reference_extended.csv")));

INSTANTIATE_TEST_SUITE_P(Topologies, BookSim, testing::ValuesIn(rows("reference_topologies.csv")));

INSTANTIATE_TEST_SUITE_P(Routers, BookSim, testing::ValuesIn(rows("reference_routers.csv")));

TEST(BuiltInMesh, IsTheReferenceNetwork) {
  EXPECT_EQ(noc::read_config(std::array{data("base.cfg")}, {}), noc::built_in_mesh());
}

}  // namespace
}  // namespace tactus::test
