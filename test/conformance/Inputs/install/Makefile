# The demo as a user's project, with drts on the PATH.
CXX = drts-clang++
CXXFLAGS = -std=c++20 -O2 -DNDEBUG -DEIGEN_NO_CPUID -isystem /usr/include/eigen3

autopilot: attitude.o camera.o link.o main.o
	$(CXX) $^ -o $@

link.o: CXXFLAGS += --drts-preempt=access
