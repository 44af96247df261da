CXXFLAGS ?= -std=c++17 -O2 -Wall -Wextra

build/libmy_extension.so: extension.cpp weft.h
	mkdir -p build
	$(CXX) $(CXXFLAGS) -shared -fPIC extension.cpp -o $@
