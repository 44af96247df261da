# Builds against the Arrow C++ headers and library inside PyArrow's wheel.
PYTHON ?= python3
ARROW := $(shell "$(PYTHON)" -c "import pyarrow; print(pyarrow.get_library_dirs()[0])")

SOURCE ?= hello.cpp
LIBRARY ?= build/libhello_cpp.so

$(LIBRARY): $(SOURCE) ../../ffi/include/weft.h
	@test -n "$(ARROW)" || { echo "Install PyArrow first: $(PYTHON) -m pip install pyarrow"; exit 1; }
	mkdir -p $(@D)
	$(CXX) -std=c++20 -O2 -shared -fPIC -I../../ffi/include -isystem "$(ARROW)/include" $< \
	  "$$(find "$(ARROW)" -maxdepth 1 -name 'libarrow.*' | sort | head -n 1)" \
	  -Wl,-rpath,"$(ARROW)" -o $@
