# The library is ../{{ stem }}.c and its header. These programs show and test it.
CFLAGS ?= -O2
FLAGS = -std=c99 -Wall -Wextra -Wconversion -pedantic -Werror -I.. $(CFLAGS)
LIBRARY = ../{{ stem }}.c

all: example driver selftest

test: selftest fuzz
	./selftest
	./fuzz 300

example: example.c $(LIBRARY)
	$(CC) $(FLAGS) $^ -lm -o $@

driver selftest: %: %.c protocol.c $(LIBRARY)
	$(CC) $(FLAGS) $^ -lm -o $@

fuzz: fuzz.c $(LIBRARY)
	$(CC) $(FLAGS) -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all $^ -lm -o $@

.PHONY: all test
