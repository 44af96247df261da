CFLAGS ?= -O2 -Wall -Wextra

build/libmy_extension.so: extension.c weft.h
	mkdir -p build
	$(CC) $(CFLAGS) -shared -fPIC extension.c -o $@ -lm
