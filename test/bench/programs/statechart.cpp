// A state machine that Boost.MSM generates from a table: the link of a radio, beside its battery.
#include <array>
#include <boost/msm/back/state_machine.hpp>
#include <boost/msm/front/functor_row.hpp>
#include <boost/msm/front/state_machine_def.hpp>

#include "bench.h"

namespace {

namespace front = boost::msm::front;
using front::none;
using front::Row;

struct Tick {};
struct Beacon {};
struct Packet {
  int size;
};

struct Searching : front::state<> {};
struct Joining : front::state<> {};
struct Linked : front::state<> {};
struct Draining : front::state<> {};
struct Charging : front::state<> {};

// An action or a guard, from a function of the machine's data.
template <auto kFunction>
struct Call {
  template <typename Event, typename Machine, typename From, typename To>
  auto operator()(const Event& event, Machine& machine, From& /*from*/, To& /*to*/) const {
    return kFunction(machine, event);
  }
};

using Reset = Call<[](auto& radio, auto) { radio.silence = 0; }>;
using Wait = Call<[](auto& radio, auto) { radio.silence++; }>;
using Take = Call<[](auto& radio, auto packet) { radio.bytes += packet.size; }>;
using Drain = Call<[](auto& radio, auto) { radio.charge -= 3; }>;
using Charge = Call<[](auto& radio, auto) { radio.charge += 7; }>;
using IsSilent = Call<[](auto& radio, auto) { return radio.silence > 3; }>;
using IsLong = Call<[](auto&, auto packet) { return packet.size > 100; }>;
using IsEmpty = Call<[](auto& radio, auto) { return radio.charge < 10; }>;
using IsFull = Call<[](auto& radio, auto) { return radio.charge > 200; }>;

// NOLINTBEGIN(readability-identifier-naming): Boost looks for these names.
struct Radio : front::state_machine_def<Radio> {
  using no_exception_thrown = int;
  using no_message_queue = int;
  using initial_state = boost::mpl::vector<Searching, Draining>;
  using transition_table = boost::mpl::vector<
      Row<Searching, Beacon, Joining, Reset, none>, Row<Joining, Tick, none, Wait, none>,
      Row<Joining, Tick, Searching, none, IsSilent>, Row<Joining, Packet, Linked, Take, IsLong>,
      Row<Linked, Tick, none, Wait, none>, Row<Linked, Tick, Searching, none, IsSilent>,
      Row<Linked, Packet, none, Take, none>, Row<Linked, Beacon, none, Reset, none>,
      Row<Draining, Tick, none, Drain, none>, Row<Draining, Tick, Charging, none, IsEmpty>,
      Row<Charging, Tick, none, Charge, none>, Row<Charging, Tick, Draining, none, IsFull>>;

  template <typename Machine, typename Event>
  void no_transition(const Event& /*event*/, Machine& /*machine*/, int /*state*/) {
    ignored++;
  }

  int silence = 0;
  int charge = 100;
  uint32_t bytes = 0;
  uint32_t ignored = 0;
};
// NOLINTEND(readability-identifier-naming)

}  // namespace

int main(int argc, char** argv) {
  constexpr int kEvents = 512;
  const int repeats = repeat_count(argc, argv, 80000);
  static std::array<uint8_t, kEvents> events;
  uint32_t random = input_seed();
  for (uint8_t& event : events) {
    event = static_cast<uint8_t>(next_random(&random));
  }

  boost::msm::back::state_machine<Radio> radio;
  radio.start();
  uint64_t checksum = 0;
  WHEN_DISTURBED(share_bytes(events.data(), kEvents, 0, 255));
  WHEN_DISTURBED(share_ints(&radio.charge, 1, 0, 255));
  for (int round = 0; round < repeats; round++) {
    for (int i = 0; i < BOUND(1, kEvents); i++) {
      if (events[i] % 8 == 0) {
        radio.process_event(Beacon{});
      } else if (events[i] % 8 < 4) {
        radio.process_event(Packet{events[i]});
      } else {
        radio.process_event(Tick{});
      }
    }
    checksum = mix(mix(checksum, radio.bytes), radio.ignored);
  }
  print_checksum(checksum);
  return 0;
}
