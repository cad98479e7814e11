# The front door to CMakeLists.txt, for GNU make 3.81 and later. "make help" says how to use it.

BUILD ?= build
WSI ?= glfw
PREFIX ?= /usr/local
JOBS ?= $(shell getconf _NPROCESSORS_ONLN 2>/dev/null || echo 2)

compiler = $(if $(filter default,$(origin CXX)),$(if $(CROSS_COMPILE),$(CROSS_COMPILE)g++),$(CXX))
c_compiler = $(if $(filter default,$(origin CC)),$(if $(CROSS_COMPILE),$(CROSS_COMPILE)gcc),$(CC))
cross = -DCMAKE_SYSTEM_NAME=$(if $(findstring mingw,$(CROSS_COMPILE)),Windows,Linux) \
        -DCMAKE_SYSTEM_PROCESSOR=$(firstword $(subst -, ,$(notdir $(CROSS_COMPILE))))
options = -DVKDATA_WSI=$(WSI) $(if $(filter-out 0,$(FETCH)),-DVKDATA_FETCH=ON) \
          $(if $(filter heap,$(FETCH)),-DVKDATA_OLDEST_VULKAN=1.4.340) \
          $(if $(CROSS_COMPILE),$(cross)) $(CMAKE_ARGS)
quote = '$(subst ','\'',$(1))'
chosen = $(strip $(options) $(compiler) $(CXXFLAGS) $(c_compiler) $(CFLAGS) $(LDFLAGS))
settings = $(strip $(chosen) $(VULKAN_SDK))
folder = $(call quote,$(BUILD))
build = cmake --build $(folder) $(if $(filter -j% --jobserver%,$(MAKEFLAGS)),,--parallel $(JOBS))
ctest = ctest --output-on-failure --no-tests=error --parallel $(JOBS)

MAKEFLAGS += --no-print-directory
.NOTPARALLEL: # the goals run in the order given; the compilers still run in parallel
.PHONY: all setup run check test lint bench test-ports test-drivers test-latest test-mutations pictures install clean help configure

all: configure
	+@$(build) --target vkdata

# CMake looks at the compiler, its flags and the SDK only once, so other settings need a new cache.
# So does a folder that was copied or moved, because the cache still names the old place.
cached = "`sed -n 's/^$(1):INTERNAL=//p' $(folder)/CMakeCache.txt 2>/dev/null`"
configure:
	@command -v cmake >/dev/null || { echo 'cmake was not found. Run "make setup".' >&2; exit 1; }
	@was=`cat $(folder)/settings 2>/dev/null`; moved=yes; \
	[ $(call cached,CMAKE_HOME_DIRECTORY) -ef . ] && [ $(call cached,CMAKE_CACHEFILE_DIR) -ef $(folder) ] && moved=; \
	if [ "$$was" != $(call quote,$(settings)) ] && [ -n "$(if $(as_built),$$was)" ]; then \
	    [ -z "$$moved" ] || { echo "This build was copied or moved. Run make with its settings again: $$was" >&2; exit 1; }; \
	elif [ "$$was" != $(call quote,$(settings)) ] || [ -n "$$moved" ]; then \
	    rm -rf $(folder)/settings $(folder)/CMakeCache.txt $(folder)/CMakeFiles; \
	    [ -z "$$moved" ] || rm -rf $(folder)/_deps $(folder)/*/CMakeFiles $(folder)/docs/examples/CMakeFiles; \
	    env $(if $(compiler),CXX=$(call quote,$(compiler))) \
	        $(if $(c_compiler),CC=$(call quote,$(c_compiler))) CFLAGS=$(call quote,$(CFLAGS)) \
	        CXXFLAGS=$(call quote,$(CXXFLAGS)) LDFLAGS=$(call quote,$(LDFLAGS)) \
	        cmake -S . -B $(folder) $(options) && \
	    printf '%s\n' $(call quote,$(settings)) >$(folder)/settings; \
	fi

setup:
	@WSI=$(WSI) CROSS_COMPILE=$(call quote,$(CROSS_COMPILE)) sh .ci/setup $(MAKECMDGOALS) $(if $(DEVICE),test) \
	    $(if $(EXAMPLE),validation)

# ---- What make run runs: vkdata, an EXAMPLE, or the user's own PROGRAM.
examples = window by_hand texture_by_hand texture minimap particles scene
name = $(if $(EXAMPLE),example_$(EXAMPLE),vkdata)
our_program = $(folder)/$(if $(EXAMPLE),docs/examples/)$(name)
program = $(if $(PROGRAM),$(call quote,$(program_prefix)$(PROGRAM)),$(our_program))
program_prefix = $(if $(filter /%,$(firstword $(PROGRAM))),,./)

# A PROGRAM that is not in this folder is looked for in the user's, and runs there. After make -C,
# PWD still names that folder.
go_to_program = $(if $(PROGRAM),{ [ -f $(program) ] || cd $(call quote,$(value PWD)); } &&)

# With no screen, and with no flag that says what to do instead, the picture goes into a file.
has_desktop = $(DISPLAY)$(WAYLAND_DISPLAY)$(OS)$(filter Darwin,$(shell uname))
has_display = $(shell $(folder)/vkdata --list-displays 2>&1 | grep Hz)
has_screen = $(if $(filter glfw,$(WSI)),$(has_desktop),$(has_display))
screenless_flags = --output --output=% --headless --self-test --bench --list-gpus --list-displays --help -h --version
needs_no_screen = $(PROGRAM)$(and $(EXAMPLE),$(ARGS))$(filter $(screenless_flags),$(ARGS))
picture = $(folder)/$(name).png
save_picture = $(if $(EXAMPLE),,--output) $(picture) && echo "There is no display. The picture is in" $(picture)

simulate = VKDATA_BUILT="$$built" python3 -B $(call quote,$(CURDIR))/tests/support/simulate.py $(call quote,$(DEVICE))

run: all
	@$(if $(PROGRAM),$(go_to_program) [ -f $(program) ] || { echo PROGRAM $(call quote,$(PROGRAM)) was not found. >&2; exit 1; })
	$(if $(filter-out $(examples),$(EXAMPLE))$(word 2,$(EXAMPLE)),\
	    $(error unknown EXAMPLE "$(EXAMPLE)"; choose one of: $(examples)))
	+@$(if $(DEVICE)$(EXAMPLE),$(build) --target $(if $(DEVICE),simulator) $(if $(EXAMPLE),$(name)))
	@built="`CDPATH= cd $(folder) && pwd`/tests/built.json" && $(go_to_program) \
	    $(if $(DEVICE),$(simulate)) $(program) $(ARGS) $(if $(needs_no_screen)$(has_screen),,$(save_picture))

test: configure
	+@$(build)
	@cd $(folder) && $(ctest)

check: configure
	+@$(build) --target quick_tests
	@cd $(folder) && $(ctest) -L quick

lint bench pictures test-mutations: configure
	+@$(build) --target $@

# A target or a driver that cannot run is a failure here, not a skip.
test-ports test-drivers: test-%:
	@sh .ci/setup $@
	+@$(MAKE) configure
	+@$(build)
	@cd $(folder) && VKDATA_NO_SKIPS=1 $(ctest) -C $(if $(filter-out 0,$(BACKPORTS)),backports,$*) -R '^$*\.'

test-latest:
	@sh .ci/setup $@
	+@sh .ci/latest $(folder) $(call quote,$(MAKE))

# With no settings of its own, this installs what was last built.
install: as_built = $(if $(filter-out -DVKDATA_WSI=glfw,$(chosen))$(filter-out file,$(origin WSI)),,yes)
install: all
	@DESTDIR=$(call quote,$(DESTDIR)) cmake --install $(folder) --prefix $(call quote,$(PREFIX))

clean:
	@if [ -f $(folder)/CMakeCache.txt ] && [ ! -f $(folder)/CMakeLists.txt ]; then rm -rf $(folder); \
	elif [ -e $(folder) ]; then echo $(folder) "is not a build folder; it stays." >&2; exit 1; fi

help:
	@echo 'make [all]       build $$(BUILD)/vkdata'
	@echo 'make setup GOAL  install what is missing for GOAL (by default: all, run and test)'
	@echo 'make run         build and show the default scene; ARGS="--scene knot" passes flags'
	@echo '                 EXAMPLE=NAME runs an example: $(examples)'
	@echo '                 DEVICE=discrete runs it, or PROGRAM=FILE, on a simulated device'
	@echo 'make check       run the quick tests, after an edit'
	@echo 'make test        run all the tests'
	@echo 'make lint        check format and run clang-tidy'
	@echo 'make bench       measure every path, beside a baseline, memcpy and vkcube'
	@echo 'make test-ports  on Debian: set up, build and run arm64, armhf, Windows, Wayland...'
	@echo 'make test-drivers  on Debian: run on real GPU drivers without their hardware'
	@echo 'make test-latest  on Linux, with micromamba: test on a current driver and layer'
	@echo 'make test-mutations  break the program in many ways, and see a test catch each'
	@echo 'make pictures    redraw the pictures in docs/'
	@echo 'make install     install the program and the library to $$(DESTDIR)$$(PREFIX), by default /usr/local'
	@echo 'make clean       remove $$(BUILD)'
	@echo
	@echo 'BUILD=FOLDER  WSI=glfw|display  CROSS_COMPILE=aarch64-linux-gnu-  CXX  CXXFLAGS  LDFLAGS'
	@echo 'FETCH=1 downloads dependencies that are missing or too old; FETCH=heap, also the headers'
	@echo 'that the heap path needs.'
	@echo 'CMAKE_ARGS go to CMake.  JOBS limits the cores.'
	@echo 'BACKPORTS=1 adds the Apple and PowerVR drivers to test-drivers and bench.'
