# app.c as a program, and as a shared library that even has the program's main.
CC = clang-19
CFLAGS = -O2 -fPIC $(shell pkg-config --cflags drts)

all: whole split

whole: app.o
	$(CC) $^ $(shell pkg-config --libs drts) -o $@

libapp.so: app.o
	$(CC) -shared $^ $(shell pkg-config --libs drts-shared) -o $@

split: libapp.so
	$(CC) ./$< $(shell pkg-config --libs drts) -o $@
