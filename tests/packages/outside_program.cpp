// What a user of the installed library might write: fits a file and prints |S11| at 1 GHz.
#include <iostream>
#include <snpice.hpp>

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  try {
    const snpice::NetworkData data = snpice::read_touchstone(argv[1]);
    const snpice::FittedModel fitted = snpice::fit(data);
    std::cout << std::abs(snpice::Response(fitted.model).at(1e9)(0, 0)) << '\n';
    return snpice::check_passivity(fitted.model).passive ? 0 : 1;
  } catch (const snpice::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
