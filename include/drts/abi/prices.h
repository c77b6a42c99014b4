// What code that was built with prices adds to abi.h.
//
//   const char __drts_priced;                Defined by every such object.
//   void __drts_begin_aside(const Aside*);   Around a call that runs aside. The runtime charges it.
//   void __drts_end_aside();
//   void* __drts_heap_malloc(size_t), ...    A program with such calls defines each of
//                                            kHeapFunctions as a call of one of these.
//
// A build that tallies has a copy of each function, which also adds up the work of each place.
//
//   bool __drts_is_tallying;                 Whether the functions hand over to their copies.
//   __thread int64_t __drts_tally_mask;      All ones, or 0 in a thread whose work is left out.
//   void __drts_add_places(PlaceTable*);     Called by a constructor of the object,
//   void __drts_remove_places(PlaceTable*);  and by a destructor.
//   void __drts_begin_library_call(Tally*);  Around a call that has a price. The second also comes
//   void __drts_end_library_call();          wherever counted code can be entered.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "drts/abi/abi.h"

namespace drts::abi {

// With prices, a tick stands for 10 ps on the machine that they were measured on.
inline constexpr int64_t kPricedTicksPerNs = 100;

inline constexpr const char* kPriced = "__drts_priced";
inline constexpr const char* kBeginAside = "__drts_begin_aside";
inline constexpr const char* kEndAside = "__drts_end_aside";
inline constexpr const char* kHeapPrefix = "__drts_heap_";
inline constexpr const char* kIsTallying = "__drts_is_tallying";
inline constexpr const char* kTallyMask = "__drts_tally_mask";
inline constexpr const char* kAddPlaces = "__drts_add_places";
inline constexpr const char* kRemovePlaces = "__drts_remove_places";
inline constexpr const char* kBeginLibraryCall = "__drts_begin_library_call";
inline constexpr const char* kEndLibraryCall = "__drts_end_library_call";

struct HeapFunction {
  std::string_view name;
  std::string_view types;  // The result and the parameters: void, int, size_t or a pointer.
};
inline constexpr std::array<HeapFunction, 8> kHeapFunctions{{{"malloc", "ps"},
                                                             {"calloc", "pss"},
                                                             {"realloc", "pps"},
                                                             {"free", "vp"},
                                                             {"memalign", "pss"},
                                                             {"aligned_alloc", "pss"},
                                                             {"posix_memalign", "ipss"},
                                                             {"malloc_usable_size", "sp"}}};

// The calls that a library function makes into drts cut it into parts.
struct Aside {
  static constexpr int64_t kWhole = 1000;
  static constexpr size_t kMaxParts = 256;

  int64_t ticks;
  const Site* site;        // Its `object` names the function.
  const uint16_t* shares;  // Of the ticks, for each part, in 1 / kWhole.
  uint32_t parts;
};

// A function's own code, a loop, or a call into a library. drts/format/place.h has the terms.
struct Place {
  const char* file;
  const char* function;
  const char* at;
  uint32_t line;
  uint32_t size;
  uint32_t is_sized;  // A call whose work grows with its argument.
  int64_t factor;
  int64_t each;
};

// Its ticks are work * factor + count * each.
struct Tally {
  int64_t work;
  int64_t count;
  int64_t library_ns;  // The real time that a call spent outside counted code.
};

struct PlaceTable {
  const Place* places;
  Tally* tallies;
  uint32_t size;
  // The runtime's.
  uint32_t first;
  PlaceTable* next;
};

}  // namespace drts::abi
