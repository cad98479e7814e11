# Builds a program on vkdata's core with plain make. Copy this file into a folder with the starter
# and its two shaders, and run:    make VKDATA=path/to/vkdata
#
# With WSI=display it needs no window system. CXX, CXXFLAGS and LDFLAGS work as usual.

PROGRAM = window
SOURCES = window.cpp
SHADERS = window.vert window.frag

VKDATA ?= vkdata
WSI ?= glfw
CXXFLAGS ?= -O2
GLSLANG ?= $(shell command -v glslang || echo glslangValidator)
$(if $(wildcard $(VKDATA)/src/platform_$(WSI).cpp),,$(error set VKDATA to vkdata's folder, and WSI to glfw or display))

core = $(filter-out platform_%,$(notdir $(wildcard $(VKDATA)/src/*.cpp))) platform_$(WSI).cpp
core_shaders = colour.frag colour_unorm.frag show.vert show.frag
objects = $(SOURCES:%.cpp=build/%.o) $(core:%.cpp=build/vkdata/%.o)
compile = $(CXX) -std=c++20 $(if $(filter glfw,$(WSI)),-DVKDATA_GLFW) $(CPPFLAGS) $(CXXFLAGS) -I$(VKDATA)/src
libraries = $(LDFLAGS) $(LDLIBS) $(if $(filter glfw,$(WSI)),-lglfw) -ldl

# This writes NAME.inc, the header NAME.blocks.h for CHECK_BLOCK, and NAME.d with the includes.
compile_shader = cmake -DGLSLANG=$(GLSLANG) -DSHADER=$< -DOUTPUT=$(@D)/$(<F) -P $(VKDATA)/shaders/compile.cmake

$(PROGRAM): $(objects)
	$(CXX) $(CXXFLAGS) $^ $(libraries) -o $@

build/vkdata/%.o: $(VKDATA)/src/%.cpp build/settings | $(core_shaders:%=build/vkdata/%.inc)
	$(compile) -Ibuild/vkdata -MMD -MP -c $< -o $@

build/%.o: %.cpp build/settings | $(SHADERS:%=build/%.inc)
	$(compile) -Ibuild -MMD -MP -c $< -o $@

build/vkdata/%.inc: $(VKDATA)/shaders/% build/settings
	$(compile_shader)

build/%.inc build/%.blocks.h: % build/settings
	$(compile_shader)

# When the settings or the list of shaders change, the build starts afresh.
settings = '$(subst ',,$(compile) $(libraries) $(SOURCES) $(SHADERS))'
$(shell echo $(settings) | cmp -s - build/settings || rm -f build/settings $(wildcard build/*.inc build/*.h build/*.d))
build/settings:
	@mkdir -p $(sort $(dir $(objects) $(SHADERS:%=build/%))) && echo $(settings) >$@

clean:
	rm -rf build $(PROGRAM)

.PHONY: clean
.PRECIOUS: build/%.inc build/%.blocks.h build/vkdata/%.inc
%.glsl: ; # an include may have been removed
-include $(wildcard $(objects:.o=.d) $(SHADERS:%=build/%.d))
