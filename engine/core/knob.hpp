#pragma once
#include <cstdlib>
#include <cstdio>
#include <chrono>
inline double knob(const char* n, double d) { const char* v = std::getenv(n); return v ? std::atof(v) : d; }
#define TRACE(...) do { if (std::getenv("TRACE")) { std::printf("[%.2f] ", clock()*1e-6); std::printf(__VA_ARGS__); std::puts(""); } } while (0)
