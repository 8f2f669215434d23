// ngspice parses the device's lines and makes its matrix elements with its stock routines. Stamping
// is done here: the stock load routine would limit the ports' voltages between iterations, which a
// linear block does not need, and in older releases it takes a noise analysis for DC.
#include "plugin/device.hpp"

#include <exception>
#include <unordered_map>

#include "plugin/block.hpp"
#include "plugin/host/descriptor.hpp"
#include "plugin/host/identify.hpp"
#include "plugin/host/model_card.hpp"
#include "plugin/parameters.hpp"

namespace snpice::plugin {
namespace {

using host::Model;
using host::Severity;

std::unordered_map<const Model*, Block>& blocks() {
  static auto& all = *new std::unordered_map<const Model*, Block>;  // Outlives the host's exit.
  return all;
}

Block& block_of(const Model* model) { return blocks().try_emplace(model, *model).first->second; }

/// No exception may reach the host. One is reported, and leaves the block unusable until the next
/// analysis sets it up again.
template <class Action>
int guarded(const Model* model, const Action& action) noexcept {
  try {
    Block& block = block_of(model);
    try {
      action(block);
      return host::kOk;
    } catch (const std::exception& error) {
      block.tear_down();
      block.tell(Severity::kError, error.what());
    }
  } catch (...) {  // NOLINT(bugprone-empty-catch): no memory even for the message.
  }
  return host::kBadValue;
}

/// The host passes the first of a circuit's models.
template <class Action>
int for_each_block(const Model* model, const Action& action) {
  bool ready = true;
  for (; model != nullptr && ready; model = model->next) {
    ready = false;
    guarded(model, [&](Block& block) {
      if (block.is_ready()) action(block);
      ready = block.is_ready();
    });
  }
  return ready ? host::kOk : host::kBadValue;
}

template <class Function>
Function* stock(host::Slot slot, Function* /*replacement*/) {
  return host::current().stock_routine<Function>(slot);
}

int set_parameter(int index, void* value, Model* model) {
  guarded(model, [](Block& block) { block.note_origin(); });
  return stock(host::kSetParameter, set_parameter)(index, value, model);
}

/// The stock routine crashes on a parameter that was left out, except during an analysis.
int ask_model(void* circuit, Model* model, int index, host::Value* value) {
  if (host::parameter_text(*model, index)) {
    return stock(host::kAskModel, ask_model)(circuit, model, index, value);
  }
  value->text = host::copy_text("default");
  return host::kOk;
}

/// A failure here would leave the host's matrix half made, so check_setup() reports it.
int set_up(void* matrix, Model* first, void* circuit, int* state_count) {
  const int status = stock(host::kSetup, set_up)(matrix, first, circuit, state_count);
  ModelSet announced;
  for (const Model* model = first; model != nullptr && status == host::kOk; model = model->next) {
    guarded(model, [&](Block& block) { block.set_up(circuit, matrix, state_count, announced); });
  }
  return status;
}

/// In the place of the temperature routine, which follows setup.
int check_setup(Model* first, void* /*circuit*/) {
  return for_each_block(first, [](Block& /*block*/) {});
}

int tear_down(Model* first, void* circuit) {
  for (const Model* model = first; model != nullptr; model = model->next) {
    guarded(model, [](Block& block) { block.tear_down(); });
  }
  return stock(host::kUnsetup, tear_down)(first, circuit);
}

int delete_model(Model* model) {
  blocks().erase(model);
  return stock(host::kDeleteModel, delete_model)(model);
}

int load_real(Model* first, void* /*circuit*/) {
  return for_each_block(first, [](Block& block) { block.load(); });
}

int load_ac(Model* first, void* /*circuit*/) {
  return for_each_block(first, [](Block& block) { block.load_ac(); });
}

int review(Model* first, void* /*circuit*/, double* step_s) {
  return for_each_block(first, [&](Block& block) { block.review(*step_s); });
}

int accept(void* /*circuit*/, Model* first) {
  return for_each_block(first, [](Block& block) { block.accept(); });
}

int warn_of_noise(int mode, int operation, Model* first, void* /*circuit*/, void* /*data*/,
                  double* /*total*/) {
  if (mode != host::kNoiseDensity || operation != host::kNoiseOpen) return host::kOk;
  return for_each_block(first, [](Block& block) {
    block.tell(Severity::kWarning,
               "The block is noiseless: its losses and any noise data in its file add no noise.");
  });
}

int refuse_pole_zero(void* /*matrix*/, Model* first, void* /*circuit*/, int* /*state_count*/) {
  guarded(first, [](Block& block) {
    block.tell(Severity::kError,
               "pole-zero analysis cannot include this block. Use `ac`, or run `pz` on the "
               "subcircuit that `snpice export` writes");
  });
  return host::kUnsupported;
}

}  // namespace

void* touchstone_device() {
  return host::describe_device(kDeviceName, "S-parameters from a Touchstone file (snpice)",
                               parameter_names(),
                               {{host::kSetParameter, set_parameter},
                                {host::kAskModel, ask_model},
                                {host::kSetup, set_up},
                                {host::kTemperature, check_setup},
                                {host::kUnsetup, tear_down},
                                {host::kDeleteModel, delete_model},
                                {host::kLoad, load_real},
                                {host::kAcLoad, load_ac},
                                {host::kTruncate, review},
                                {host::kAccept, accept},
                                {host::kNoise, warn_of_noise},
                                {host::kPoleZeroSetup, refuse_pole_zero}});
}

}  // namespace snpice::plugin
