# Embeds cpp/models/*.ecgm in the library, so that it needs no files at run time.

file(GLOB model_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cpp/models/*.ecgm)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${model_files})

set(arrays "")
set(lookups "")
foreach(path IN LISTS model_files)
  get_filename_component(name ${path} NAME_WE)
  file(READ ${path} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  string(APPEND arrays "const unsigned char ${name}_bytes[] = {${bytes}};\n")
  string(APPEND lookups "  if (name == \"${name}\") return std::as_bytes(std::span(${name}_bytes));\n")
endforeach()

file(CONFIGURE OUTPUT bundled_models.cpp @ONLY CONTENT [[
#include "ecgcore/error.hpp"
#include "ecgcore/model_file.hpp"
namespace ecgcore {
namespace {
@arrays@}
std::span<const std::byte> bundled_model_bytes(std::string_view name) {
@lookups@  throw InputError("no bundled model is named '" + std::string(name) + "'");
}
}
]])
target_sources(ecgcore PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/bundled_models.cpp)
