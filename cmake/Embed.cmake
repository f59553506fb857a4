# xics_embed(TARGET FUNCTION BASE_FOLDER FILE...) builds the files into TARGET and defines
# `xics::EmbeddedFiles xics::FUNCTION()`, which lists them by their paths below BASE_FOLDER.
# The files may be outputs of the build.
function(xics_embed target function base)
  set(definitions "")
  set(entries "")
  set(index 0)
  foreach(path IN LISTS ARGN)
    file(RELATIVE_PATH name "${base}" "${path}")
    set(symbol "xics_${function}_${index}")
    string(APPEND definitions
      "asm(R\"asm(.pushsection .rodata\n${symbol}: .incbin \"${path}\"\n${symbol}_end:\n.popsection)asm\");\n"
      "extern \"C\" [[gnu::visibility(\"hidden\")]] const char ${symbol}[], ${symbol}_end[];\n")
    string(APPEND entries "      {\"${name}\", {${symbol}, ${symbol}_end}},\n")
    math(EXPR index "${index} + 1")
  endforeach()
  set(source "${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp")
  file(CONFIGURE OUTPUT "${source}" @ONLY CONTENT [[
#include "storage/base/embedded.hpp"
@definitions@
namespace xics {
EmbeddedFiles @function@() {
  static const EmbeddedFile files[] = {
@entries@  };
  return files;
}
}  // namespace xics
]])
  target_sources(${target} PRIVATE "${source}")
  set_source_files_properties("${source}" PROPERTIES OBJECT_DEPENDS "${ARGN}" SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()
