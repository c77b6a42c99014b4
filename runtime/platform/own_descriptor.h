// The runtime's own descriptors.
#pragma once

namespace drts::platform {

// Gives a descriptor that the program is unlikely to reach, so that it gets the same ones whether
// or not the runtime has files open.
int move_out_of_the_way(int fd);

// The same for one that must outlast a program that closes all its descriptors.
int keep_descriptor(int fd);
bool is_kept(int fd);

// Closes it, if it is not -1, and makes it -1.
void close_kept(int& fd);

}  // namespace drts::platform
