// Waits until the packets that a task has sent to the process's own sockets have arrived.
//
// Linux usually delivers them before the call returns. But before 6.5 it leaves them to ksoftirqd
// while that thread has other work, and the loopback device may have a queueing discipline. Whether
// the next task found its data would then depend on the machine's load. The device keeps packets in
// order, so drts sends itself a *marker* behind them, and waits for that in no virtual time.
#pragma once

namespace drts::posix::loopback {

void await_packets();

// For the end of a connection, which is known before it is closed and awaited afterwards.
void expect_packets();
void await_expected_packets();

}  // namespace drts::posix::loopback
