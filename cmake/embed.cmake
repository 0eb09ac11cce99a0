# embed_files(OUTPUT files...)
#
# Writes a source file whose tactus::tools::http::pageFile(name) gives the bytes of each of those.
function(embed_files output)
  set(text "#include <string_view>\n")
  set(cases "")
  foreach(file IN LISTS ARGN)
    get_filename_component(name ${file} NAME)
    string(MAKE_C_IDENTIFIER "page_${name}" symbol)
    string(APPEND text "asm(R\"(.pushsection .rodata\n${symbol}: .incbin \"${file}\"\n.byte 0\n.popsection)\");\n"
      "extern \"C\" [[gnu::visibility(\"hidden\")]] const char ${symbol}[];\n")
    string(APPEND cases "  if (name == \"${name}\") return ${symbol};\n")
  endforeach()
  string(APPEND text "namespace tactus::tools::http {\nstd::string_view pageFile(std::string_view name) {\n${cases}  return {};\n}\n}\n")
  # ccache doesn't look into .incbin, so it doesn't keep this file.
  file(CONFIGURE OUTPUT ${output} CONTENT "// ccache:disable\n${text}" @ONLY)
  set_source_files_properties(${output} PROPERTIES OBJECT_DEPENDS "${ARGN}")
endfunction()
