#pragma once

inline volatile int vendor_sink;

inline void vendor_spin(int n) {
  for (int i = 0; i < n; i++) {
    vendor_sink = i;
  }
}

inline void vendor_kept(int n) {
  for (int i = 0; i < n; i++) {
    vendor_sink = i;
  }
}
